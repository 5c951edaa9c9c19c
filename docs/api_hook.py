"""An MkDocs hook that names the files in code blocks, and fills the API page from docstrings."""

import inspect
import re

import windbeta


def on_page_markdown(markdown, **_):
    # Plain Markdown has no titles on code blocks, so a file's name goes on the line above.
    markdown = re.sub(r'(?m)^( *)(```\w*) title="([^"]+)"$', r"\1`\3`:\n\n\1\2", markdown)
    return markdown.replace("<!-- api -->", reference()) if "<!-- api -->" in markdown else markdown


def reference():
    named = {name: getattr(windbeta, name) for name in windbeta.__all__}
    packages = [each for each in named.values() if inspect.ismodule(each)]
    return "\n".join(section(package) for package in [windbeta, *packages])


def section(package):
    lines = [f"## {package.__name__}\n"]
    for name in sorted(package.__all__, key=str.lower):
        thing = getattr(package, name)
        if inspect.isclass(thing) or inspect.isroutine(thing):
            lines += [f"### {name}\n", "```text", described(name, thing)]
            for key, member in vars(thing).items() if inspect.isclass(thing) else ():
                is_method = inspect.isfunction(member) or isinstance(member, property)
                if is_method and not key.startswith("_") and member.__doc__:
                    lines += ["", described(f"{name}.{key}", member)]
            lines.append("```\n")
        elif not inspect.ismodule(thing):
            lines.append(f"### {name}\n\nA constant or a type.\n")
    return "\n".join(lines)


def described(name, thing):
    try:
        parameters = inspect.signature(thing).parameters.values()
        bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
        name += str(inspect.Signature(bare))
    except (TypeError, ValueError):  # A property, or an exception, has no signature.
        pass
    return f"{name}\n\n{inspect.getdoc(thing) or ''}".replace("\n", "\n    ").rstrip()
