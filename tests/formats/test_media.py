"""A file that is named like a video never makes FFmpeg read anything else."""

from pathlib import Path

import av
import numpy as np
import pytest

from builders import write_clip
from workbench.formats.audio import read_audio
from workbench.formats.video import read_video
from workbench.model.errors import WorkbenchError

LISTS = {
    "concat": "ffconcat version 1.0\nfile other.ts\n",
    "hls": "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.ts\n#EXT-X-ENDLIST\n",
}


@pytest.mark.parametrize(
    ("name", "kind"), [("a.mp4", "concat"), ("a.wav", "concat"), ("a.m3u8", "hls")]
)
@pytest.mark.parametrize("read", [read_video, read_audio])
def test_a_list_of_other_files_is_refused(name, kind, read, tmp_path):
    write_clip(tmp_path / "other.ts", np.arange(25) / 25)
    path = tmp_path / name
    path.write_text(LISTS[kind])
    with av.open(str(path)) as unguarded:
        assert next(unguarded.decode(video=0)).width == 160
    with pytest.raises(WorkbenchError, match="it is a playlist"):
        read(path)


def test_a_name_is_never_taken_for_a_protocol(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_clip(tmp_path / "other.ts", np.arange(25) / 25)
    with av.open("concat:other.ts") as unguarded:
        assert unguarded.streams.video
    with pytest.raises(WorkbenchError, match="cannot be read"):
        read_video(Path("concat:other.ts"))
