import io

import numpy as np
import pytest
from PIL import Image

from windbeta.report.images import png


def pixels(draw, size=(6, 3.8)):
    return np.asarray(Image.open(io.BytesIO(png(draw, size))))


def red_ink(label):
    def draw(ax):
        ax.barh([0], [1])
        ax.set_yticks([0], [label], color="red")

    image = pixels(draw).astype(int)
    return (image[..., 0] - image[..., 1]).clip(0).sum()


@pytest.mark.parametrize("words", [2, 4, 5, 6, 7, 8])
def test_a_long_label_is_never_cut_off(words):
    assert red_ink(" ".join(["north"] * words)) == pytest.approx(words * red_ink("north"), rel=0.05)


def test_an_image_has_about_the_size_asked_for_and_a_thin_white_border():
    image = pixels(lambda ax: ax.set(xlabel="Speed", ylabel="Share", title="Site"))
    assert np.array(image.shape[:2]) / 130 == pytest.approx([3.8, 6], rel=0.05)
    rows = np.flatnonzero((image < 255).any(axis=(1, 2)))
    assert 0 < rows[0] == len(image) - 1 - rows[-1] < 10
