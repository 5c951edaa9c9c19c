"""`python -m windbeta`, for where the `windbeta` program is not on the path."""

from windbeta.cli.app import main

if __name__ == "__main__":
    main()
