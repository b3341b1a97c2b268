import json

import numpy as np
import pytest

from gpuaco.report import json_text


@pytest.mark.parametrize("name", ['", {"id": 1}, {"id": ', "[{", "a, {", "é\n\\", "\udcff"])
def test_any_text_comes_back_with_a_line_to_each_stop(name):
    stops = [{"id": name, "start": np.float64(1e-7)}, {"id": name, "start": 1e16}]
    document = {"routes": [{"vehicle_type": name, "stops": stops}] * 2, "run": {"input": name}}
    text = json_text.dumps(document)
    assert json.loads(text.encode()) == document
    assert sum(line.startswith('      {"id": ') for line in text.split("\n")) == 4
