from workbench.model.label_keys import clash, key_of, tiers_for_key, with_key, with_label
from workbench.model.scheme import Scheme, gait_scheme


def test_many_labels_and_a_second_tier_get_keys_of_their_own():
    used = [("posture", f"p{n}", False) for n in range(14)]
    used += [("event", f"e{n}", True) for n in range(12)]
    postures, events = ([c.key for c in tier.classes] for tier in Scheme().including(used).tiers)
    assert postures[:11] == list("1234567890Q")
    assert len({*postures, *events[:9]} - {""}) == 23
    assert events[9:] == list("123")  # shared, once none is free


def test_a_shared_key_goes_to_the_active_tier_and_then_to_its_foot():
    tiers = gait_scheme().tiers

    def reached(active, key):
        return [tier.name for tier in tiers_for_key(tiers, active, key)]

    assert reached("phase_right", "1") == ["phase_right"]
    assert reached("phase_right", "5") == ["activity_right"]
    assert reached("task", "5") == ["activity_left", "activity_right"]


def test_both_feet_change_together_and_only_other_tiers_may_share_a_key():
    scheme = gait_scheme().including([("notes", "odd", False)])
    scheme = with_label(scheme, scheme.find("activity_left"), "hop", "H")
    scheme = with_key(scheme, scheme.find("activity_right"), "walk", "W")
    left, right = scheme.find("activity_left"), scheme.find("activity_right")
    assert left.classes == right.classes
    assert (left.find("hop").key, left.find("walk").key) == ("H", "W")
    assert clash(scheme, left, "walk", "H", {}).bars
    assert clash(scheme, left, "walk", "2", {}) is None
    assert not clash(scheme, scheme.find("notes"), "odd", "H", {}).bars
    assert (key_of("é"), key_of("ß")) == ("É", "ß")
