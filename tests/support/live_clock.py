"""A recorder whose time the test moves on."""

from workbench.model.feed import Feed
from workbench.project.live.recorder import Recorder


class Scripted(Feed):
    """Brings what the test has put into `waiting`."""

    title = "The test's feed"

    def __init__(self):
        self.waiting = []

    def read(self, now):
        arrivals, self.waiting = self.waiting, []
        return arrivals


class SteppedRecorder(Recorder):
    ZERO = 1000.0

    def __init__(self, workspace, *feeds, name="live"):
        self.time = self.ZERO
        super().__init__(workspace, name, feeds, clock=lambda: self.time, in_background=False)

    def run_to(self, time_s, step_s=0.1):
        """Returns the notices."""
        notices = []
        while self.time < self.ZERO + time_s:
            self.time = min(self.time + step_s, self.ZERO + time_s)
            notices += self.catch_up()
        return notices
