import pytest


@pytest.mark.parametrize(
    ("text", "step", "times"),
    [
        ("time,cases\n0,5\n2,\n3,7", "", [0, 2, 3]),
        ("Week;cases\n3;7\n0;5\n2;NA", "week", [0, 2, 3]),
        ("date,cases\n2024-02-28,5\n2024-03-01,\n2024-03-02,7", "day", [0, 2, 3]),
        ("Cases by day\n\nDate\tcases\n28/02/2024\t5\n01/03/2024\n02/03/2024\t7", "day", [0, 2, 3]),
        ("month,cases\nJan 2024,5\nMar 2024,\nApr 2024,7\nTotal,12", "month", [0, 2, 3]),
    ],
)
def test_times_dates_and_gaps(read, text, step, times):
    found = read(observations_csv=text).observations
    assert (found.step, found.times, found.series) == (step, times, {"cases": [5, None, 7]})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,cases\n01/02/2024,5\n03/04/2024,7", "2024-02-01"),
        ("time,cases\n1,5\n1,7", "row 3"),
        ("time,cases\n1,5\n2,many", "row 3"),
        ("time,cases\n", "no observations"),
    ],
)
def test_faults(refused, text, words):
    message = refused(observations_csv=text)
    assert "observations.csv" in message
    assert words in message
