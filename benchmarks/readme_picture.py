"""Draws docs/demo.png, the demo's result in the README.

python benchmarks/readme_picture.py
"""

from pathlib import Path

from matplotlib.figure import Figure

import windbeta as wb

results = wb.study.run_study(wb.study.DEMO_FOLDER / "study.toml").results
figure = Figure(figsize=(10, 3.5), layout="constrained")
left, right = figure.subplots(1, 2)
wb.report.plot_layout(results, left)
wb.report.plot_indices(results, right, index="beta_index")
figure.savefig(Path(__file__).parents[1] / "docs" / "demo.png", dpi=110)
