import os
import shutil
from contextlib import closing
from types import SimpleNamespace

import av
import numpy as np
import pytest

from builders import number_in, uneven_times, write_clip
from damaged_clips import overwrite_frames
from workbench.formats.media import video_proxy
from workbench.formats.media.video import FrameReader, read_video
from workbench.formats.media.video_index import index_video
from workbench.formats.media.video_proxy import Proxy, needs_proxy, proxy_version
from workbench.store import proxy_shelf
from workbench.store.proxy_shelf import ProxyShelf

TIMES = np.arange(100) / 25


@pytest.fixture(autouse=True)
def short_pieces(monkeypatch):
    monkeypatch.setattr(video_proxy, "FEWEST_FRAMES", 10)
    monkeypatch.setattr(video_proxy, "MOST_FRAMES", 30)
    monkeypatch.setattr(proxy_shelf, "LEFT_FREE_BYTES", 1)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write_clip(tmp_path_factory.mktemp("clip") / "a.mp4", TIMES, b_frames=2, gop=20)


def opened(root, path, times=TIMES, stream="a"):
    index = index_video(path, times)
    return closing(Proxy(index, ProxyShelf(root, root / "cache" / stream, proxy_version(index), 1)))


def work(proxy, playhead=0, turns=None):
    done = 0
    while done != turns and proxy.work(playhead):
        done += 1
        assert done < 1000, "it never comes to rest"
    return done


def held(proxy, numbers=range(0, 100, 20)):
    """Those that it has. None may show another frame."""
    pictures = {n: picture for n in numbers if (picture := proxy.picture(n))}
    assert all(number_in(picture.pixels) == n for n, picture in pictures.items())
    return list(pictures)


def files(root, stream="a"):
    return sorted((root / "cache" / stream).iterdir())


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", {"b_frames": 3, "rotation": 90, "gop": 250}),
        ("open-gop.mp4", {"b_frames": 2, "codec": "mpeg4"}),
        ("a.ts", {"b_frames": 2}),
        ("a.avi", {"b_frames": 2}),
        ("a.mpg", {"b_frames": 2, "codec": "mpeg2video"}),
    ],
)
def test_every_frame_is_the_right_one(name, options, tmp_path):
    times = TIMES[:70] if name.endswith(("avi", "mpg")) else uneven_times(70)
    path = write_clip(tmp_path / name, times, **options)
    with opened(tmp_path, path, read_video(path).times) as proxy:
        work(proxy, 50)
        assert held(proxy, range(70)) == list(range(70))


@pytest.mark.parametrize("tags", ["colormatrix=bt709", "colormatrix=bt709:fullrange=on"])
def test_its_colours_are_the_clips(tags, tmp_path):
    with av.open(str(path := tmp_path / "a.mp4"), "w") as container:
        stream = container.add_stream("libx264", rate=25, options={"x264-params": tags})
        stream.codec_context.width, stream.codec_context.height = 64, 48
        planes = np.repeat(np.uint8([70, 100, 180]), [48 * 64, 12 * 64, 12 * 64]).reshape(72, 64)
        container.mux(stream.encode(av.VideoFrame.from_ndarray(planes, "yuv420p")))
        container.mux(stream.encode())
    with opened(tmp_path, path, None) as proxy, FrameReader(path) as reader:
        work(proxy)
        rough, full = proxy.picture(0).pixels[20, 20, 2::-1], reader.picture(0)[20, 20]
    assert rough.tolist() == pytest.approx(full.tolist(), abs=3)


def test_only_a_clip_with_much_between_keyframes_needs_one():
    def clip(size, keyframes):
        return SimpleNamespace(size=size, keyframes=np.array(keyframes), times=range(300))

    assert not needs_proxy(clip((1920, 1080), range(0, 300, 30)))
    assert not needs_proxy(clip((320, 240), [0]))
    assert needs_proxy(clip((3840, 2160), range(0, 300, 30)))
    assert needs_proxy(clip((1920, 1080), [0, 30, 60]))


def test_it_begins_at_the_playhead_and_goes_on_where_it_was_cut_short(clip, tmp_path):
    with opened(tmp_path, clip) as proxy:
        work(proxy, 62, turns=55)
        assert held(proxy) == [40, 60]
    with opened(tmp_path, clip) as proxy:
        assert held(proxy) == [40, 60]
        assert work(proxy) < 70 and len(held(proxy)) == 5


def test_torn_swapped_and_deleted_pieces_are_made_again(clip, tmp_path):
    with opened(tmp_path, clip) as proxy:
        work(proxy)
    torn, swapped, deleted, empty, sound = files(tmp_path)
    torn.write_bytes(torn.read_bytes()[:-100] + bytes(100))
    shutil.copy(sound, swapped)
    empty.write_bytes(b"")
    with opened(tmp_path, clip) as proxy:
        deleted.unlink()
        assert held(proxy) == [80]
        work(proxy)
        assert len(held(proxy)) == 5


def test_a_changed_video_gets_a_new_one_without_its_damaged_frames(clip, tmp_path):
    path = shutil.copy(clip, tmp_path / "a.mp4")
    with opened(tmp_path, path) as proxy:
        work(proxy)
    outdated, status = files(tmp_path), path.stat()
    overwrite_frames(path, 45, 55)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    with opened(tmp_path, path) as proxy:
        assert not held(proxy)
        work(proxy)
        found = set(held(proxy, range(100)))
    assert found >= {*range(40), *range(60, 100)} and not found & set(range(47, 60))
    assert not set(files(tmp_path)) & set(outdated)


@pytest.mark.parametrize("disk", ["full", "unwritable", "small share"])
def test_with_little_room_it_follows_the_playhead(disk, clip, tmp_path, monkeypatch):
    with opened(tmp_path, clip) as proxy:
        work(proxy)
    two_pieces = round(1.5 * files(tmp_path)[2].stat().st_size)
    shutil.rmtree(tmp_path / "cache")
    if disk == "full":
        monkeypatch.setattr(proxy_shelf, "LEFT_FREE_BYTES", 2**70)
    elif disk == "unwritable":
        (tmp_path / "cache").touch()
    limit = "PROJECT_BYTES" if disk == "small share" else "MEMORY_BYTES"
    monkeypatch.setattr(proxy_shelf, limit, two_pieces)
    with opened(tmp_path, clip) as proxy:
        work(proxy, 22)
        assert held(proxy) == [0, 20]
        work(proxy, 78)
        assert held(proxy) == [60, 80]
    assert len(list(tmp_path.glob("cache/*/*"))) == (2 if disk == "small share" else 0)


def test_the_video_seen_longest_ago_gives_way(clip, tmp_path, monkeypatch):
    for seen, stream in enumerate("ab"):
        with opened(tmp_path, clip, stream=stream) as proxy:
            work(proxy)
        os.utime(tmp_path / "cache" / stream, (seen, seen))
    size = sum(file.stat().st_size for file in files(tmp_path))
    monkeypatch.setattr(proxy_shelf, "PROJECT_BYTES", 2 * size)
    monkeypatch.setattr(proxy_shelf, "_CLEARED_BYTES", size)
    with opened(tmp_path, clip), opened(tmp_path, clip, stream="c") as proxy:
        work(proxy)
    assert [len(files(tmp_path, stream)) for stream in "abc"] == [5, 0, 5]
