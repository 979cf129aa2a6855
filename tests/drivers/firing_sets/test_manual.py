import pytest

from drivers.errors import BadSettings
from drivers.firing_sets.connect import make_firing_set
from drivers.firing_sets.settings import ManualSetSettings


def test_a_manual_set_keeps_its_limits_and_claims_to_know_nothing():
    driver = make_firing_set(
        ManualSetSettings(driver="manual", unit="cm", min_level=5, max_level=40, levels=[5, 10, 40])
    )
    assert (driver.connect(), driver.interlock_closed(), driver.prepare(10)) == ("manual", None, 10)
    assert driver.pulse().level is None
    with pytest.raises(BadSettings, match="41 cm is outside"):
        driver.prepare(41)
    with pytest.raises(BadSettings, match="continuity"):
        driver.continuity_ohms()
