import sys

from corpora.io.originals import Originals


def test_lines_can_be_taken_while_a_profiler_keeps_every_frame():
    originals, frames, before = Originals(), [], sys.getprofile()
    list(originals.record(iter([b"one\r\ntwo\nthree"])))
    sys.setprofile(lambda frame, *_: frames.append(frame))
    try:
        taken = [originals.take(line, "utf-8").data for line in (2, 3, None)]
    finally:
        sys.setprofile(before)
    assert taken == [b"one\r\n", b"two\n", b"three"]
