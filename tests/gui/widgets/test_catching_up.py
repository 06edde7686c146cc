from PySide6.QtCore import QObject

from workbench.gui.widgets import catching_up
from workbench.gui.widgets.catching_up import CatchUp


def test_each_job_runs_once_in_its_order_and_only_when_it_may(qtbot):
    done, asked, owner = [], [], QObject()
    queue = CatchUp(owner, lambda: asked.append(len(done)) or len(asked) > 1)
    jobs = (lambda: done.append("first")), (lambda: done.append("second"))
    for job in (*jobs, *jobs):
        queue.soon(job)
    assert not done
    qtbot.waitUntil(lambda: queue.settled)
    assert (done, asked) == (["first", "second"], [0, 0, 1])


def test_edits_without_a_pause_do_not_put_it_off_for_good(qtbot, monkeypatch):
    monkeypatch.setattr(catching_up, "_MOST_BEHIND_S", 0.05)
    done, owner = [], QObject()
    queue = CatchUp(owner, lambda: True)

    def job():
        done.append(True)

    qtbot.waitUntil(lambda: queue.soon(job) or bool(done))
