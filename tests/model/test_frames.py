"""NumPy, pandas and Polars values and labels, in a problem stated in Python."""

from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import gpuaco

pytestmark = pytest.mark.filterwarnings("error")

IDS = ["hub", "a", "b"]
KM = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], index=IDS, columns=IDS)
SHUFFLED = KM.loc[["b", "hub", "a"], ["b", "hub", "a"]]


def customer(id="a", **keys):
    return gpuaco.Problem(
        [{"id": "d", "x": 0, "y": 0}], [{"id": "v"}], [{"id": id, "x": 1, "y": 0, **keys}]
    ).customers[0]


def travel(ids=IDS, **matrices):
    return gpuaco.Problem(
        [{"id": ids[0]}], [{"id": "v"}], [{"id": name} for name in ids[1:]], matrices
    ).travel


@pytest.mark.parametrize(
    "length",
    [
        np.timedelta64(600 * 10**9, "ns"),
        np.timedelta64(600, "s"),
        pd.Timedelta("10min"),
        timedelta(minutes=10),
    ],
)
def test_a_timedelta_is_minutes_wherever_a_duration_goes(length):
    assert customer(service=length, window=("08:00", "09:00")).service == 10
    van = {"id": "v", "via": "d", "via_service": length, "max_duration": length}
    [van] = gpuaco.Problem([{"id": "d", "x": 0, "y": 0}], [van], []).vehicle_types
    assert (van.via_service, van.max_duration) == (10, 10)
    assert travel(IDS[:2], durations=np.array([[length * 0, length]] * 2)).durations[0, 1] == 10
    with pytest.warns(UserWarning, match="read as minutes"):
        customer(service=length, window=(0, 36000))
    with pytest.raises(gpuaco.InputError, match="demand must be a number"):
        customer(demand=length)


@pytest.mark.parametrize(
    "window",
    [
        np.array(["2027-05-03T08:00", "2027-05-03T09:00"], dtype="M8[ns]"),
        np.array(["2027-05-03T08:00", "2027-05-03T09:00"], dtype="M8[s]"),
        pd.Series(pd.to_datetime(["2027-05-03T08:00", "2027-05-03T09:00"])).dt.tz_localize("Europe/Rome"),
        pd.to_timedelta(["08:00:00", "09:00:00"]),
    ],
)
def test_times(window):
    assert customer(window=window).window == (480, 540)


@pytest.mark.parametrize(
    "missing", [pd.NaT, pd.NA, np.nan, np.datetime64("NaT", "ns"), np.timedelta64("NaT", "s")]
)
def test_a_missing_value_is_refused_with_the_way_to_say_none(missing):
    for keys in ({"service": missing}, {"window": ("08:00", missing)}):
        with pytest.raises(gpuaco.InputError, match="None"):
            customer(**keys)


def test_numbers_keep_their_look():
    assert [customer(id).id for id in (np.float64(11), 11.0, np.int32(11), 1.5, "11.0")] == ["11"] * 3 + [
        "1.5",
        "11.0",
    ]
    assert customer(demand=np.array([0.1], np.float32)).demand == (0.1,)


def test_a_plan_stored_with_a_float_for_an_id_still_fits():
    problem = gpuaco.Problem([{"id": "d", "x": 0, "y": 0}], [{"id": 1.0}], [{"id": 11.0, "x": 1, "y": 0}])
    assert gpuaco.evaluate(problem, [("1.0", ["11.0"])]).feasible


@pytest.mark.parametrize(
    "frame",
    [
        SHUFFLED,
        KM.loc[["a", "b", "hub"], ["b", "a", "hub"]],
        SHUFFLED.reindex(index=["c", *IDS], columns=[*IDS, "c"]),
        SHUFFLED.reset_index(drop=True),
        SHUFFLED.reset_index(),
        SHUFFLED.astype("Int64"),
        pd.DataFrame(KM.to_numpy()),
        pl.DataFrame(SHUFFLED.to_dict("list")),
        pl.DataFrame(SHUFFLED.reset_index().to_dict("list")),
        pl.DataFrame(KM.to_numpy()),
    ],
    ids=range(10),
)
def test_a_matrix_is_matched_by_its_labels(frame):
    assert travel(distances=frame).distances.tolist() == KM.to_numpy().tolist()


def test_labels_that_are_not_the_ids_are_never_passed_over():
    with pytest.raises(gpuaco.InputError, match="no row and column labelled 'depot'"):
        travel(["depot", "a", "b"], distances=SHUFFLED)
    with pytest.warns(UserWarning, match="by position"):
        assert travel(["depot", "a", "b"], distances=KM).distances[0, 2] == 2
    with pytest.warns(UserWarning, match="by position"):
        travel([2, 0, 1], distances=pd.DataFrame(KM.to_numpy()))


def test_a_frame_or_its_rows_can_be_the_customers():
    frame = pd.DataFrame({"id": [11, 12], "x": [1.5, 2], "y": [0, 0], "prize": [None, 4]})
    for given in (frame, frame.set_index("id"), [row for _, row in frame.iterrows()]):
        problem = gpuaco.Problem([{"id": "d", "x": 0, "y": 0}], [{"id": "v"}], given)
        assert [(c.id, c.x, c.prize) for c in problem.customers] == [("11", 1.5, None), ("12", 2, 4)]
