"""Real LSL outlets, in a process of their own that keeps to loopback.

    def test_it(monkeypatch, tmp_path):
        keep_apart(monkeypatch, tmp_path)
        with Outlets(Sending("imu", np.ones((200, 3)), labels=["x", "y", "z"])) as outlets:
            ...  # start recording, and wait for the samples
            times = outlets.sent()["imu"]

Each outlet waits for a listener, sends its rows in real time, and stays until it is stopped.
"""

from benchmarks.support.lsl_outlets import Outlets, Sending, session_file, until

__all__ = ["Outlets", "Sending", "keep_apart", "until"]


def keep_apart(monkeypatch, folder):
    monkeypatch.setenv("LSLAPICFG", session_file(folder))
