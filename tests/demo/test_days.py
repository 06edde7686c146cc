import numpy as np

from workbench.demo.days import simulate_days
from workbench.model.track import Track


def test_three_days_with_nights_off_and_a_rough_diary():
    days = simulate_days()
    wrist, _, sound = days.signals
    assert (np.diff(wrist.times) > 3600).sum() == 2 and np.diff(wrist.times).min() > 0
    truth, diary = Track(days.truth), Track(days.diary)
    assert diary.first_overlap() is None and len(diary) < len(truth)
    noted = [(t, entry) for t in sound.times[::60] if (entry := diary.at(t)) and truth.at(t)]
    assert 0.7 < np.mean([truth.at(t).label == entry.label for t, entry in noted]) < 0.98

    def loudness(name):
        return sound.between(*next(x for x in truth if x.label == name)[1:3]).values.mean()

    assert loudness("commuting") > loudness("meeting") > loudness("desk work")
