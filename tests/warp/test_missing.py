"""Masks and no-data values, and the dtypes that come with them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

from ..helpers import noise
from .test_warp import FILTERS, box


@pytest.mark.parametrize("dtype", [np.int16, np.float32, np.float64])
@pytest.mark.parametrize("name", FILTERS)
def test_a_masked_value_lends_nothing(backend, dtype, name):
    heights = np.ma.masked_equal(np.array([[10, -9999], [10, 10]], dtype), -9999)
    result = tc.warp(heights, box(1, 1), (3, 1), filter=name, backend=backend)
    assert result.dtype == dtype and result.mask.tolist() == [[False, True, True]]
    assert result[0, 0] == pytest.approx(10)


@pytest.mark.parametrize("nodata", [np.nan, -9999])
def test_each_channel_is_the_mean_of_its_valid_values(backend, random, nodata):
    values = np.ma.masked_where(random.random((50, 50, 3)) < 0.02, noise(50, 50, 3, np.float32))
    values[:10, :10, 1] = np.ma.masked
    result = tc.warp(values.filled(nodata), box(5, 5), nodata=nodata, backend=backend)
    assert_allclose(result, values.reshape(5, 10, 5, 10, 3).mean(axis=(1, 3)).filled(nodata), rtol=1e-4)


def test_what_lies_outside_and_beneath():
    values, options = np.array([[4, -1], [4, -1]], np.int16), {"corners": box(2, 1), "size": (3, 1), "nodata": -1}
    assert tc.warp(values, **options).tolist() == [[4, -1, -1]]
    assert tc.warp(values, fill=7, **options).tolist() == [[4, -1, 7]]
    assert tc.warp(values, onto=np.int16([[1, 2, 3]]), **options).tolist() == [[4, 2, 3]]


def test_a_masked_picture_with_alpha():
    picture = np.ma.array(np.uint8([[(200, 0, 0, 100), (0, 255, 0, 255)]]), mask=[[[False] * 4, [True] * 4]])
    assert tc.warp(picture, box(1, 1)).tolist() == [[[200, 0, 0, 100]]]


def test_int16_is_filtered_and_white_is_the_largest_value(backend):
    assert tc.warp(np.int16([[-32768, -32766], [300, 100]]), box(1, 2), backend=backend).tolist() == [[-32767], [200]]
    for dtype in (np.int32, np.int64, np.uint64):
        result = tc.warp(np.ones((1, 1), dtype), box(1, 1), (2, 1), filter="nearest", fill="white", backend=backend)
        assert_array_equal(result, np.array([[1, np.iinfo(dtype).max]], dtype))
