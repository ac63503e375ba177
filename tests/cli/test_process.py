"""What only a real process shows: pipes, signals, devices and locales."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tagger

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")

PATIENCE = 120  # seconds; reached only when a test fails
LINE = b"the dog saw a cat .\n"


def ask(process, question):
    """Send some input, keep the pipe open, and wait for a line."""
    process.stdin.write(question)
    process.stdin.flush()
    assert select.select([process.stdout], [], [], PATIENCE)[0], "no answer came"
    return process.stdout.readline()


@pytest.mark.parametrize(
    ("line", "end"), [("tag -f tokens -j 3", b""), ("score -f lines -j 1", b""), ("tag", b"\n")]
)
def test_a_slow_pipe_gets_each_answer_before_its_next_line(spawn, line, end):
    process = spawn(f"{line} -m toy.hmm")
    for word in b"cat", b"fish", b"light", b"blorf":
        assert word in ask(process, LINE.replace(b"cat", word) + end)
    assert process.communicate(timeout=PATIENCE)[0] == b""
    assert process.returncode == 0


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_an_interruption_keeps_the_old_output_and_prints_nothing(spawn, contents, name):
    before, number = contents(), signal.Signals[name]
    inherited = signal.signal(number, signal.default_int_handler)  # a background job ignores Ctrl-C
    process = spawn("tag -m toy.hmm -f tokens -j 2 -o list.txt")
    signal.signal(number, inherited)
    process.stdin.write(LINE * 60_000)  # more than a pipe holds, so the work has begun
    process.stdin.flush()
    process.send_signal(number)
    assert process.communicate(timeout=PATIENCE) == (b"", b"")
    assert process.returncode == 128 + number
    assert contents() == before


@pytest.mark.parametrize("jobs", [1, 3])
def test_ctrl_c_ends_a_command_whose_output_is_not_read(spawn, jobs):
    Path("long.txt").write_bytes(LINE * 100_000)
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = spawn(f"tag long.txt -m toy.hmm -f tokens -j {jobs}")
    signal.signal(signal.SIGINT, inherited)
    assert process.stdout.read(1)  # the first write has begun, and is more than a pipe holds
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 128 + signal.SIGINT


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    "line", ["tag list.txt", "info", "--help", "train toy.tsv -o /dev/full", "sample -o /dev/full"]
)
def test_a_full_disk_is_one_line_of_error(spawn, line):
    with open("/dev/full", "wb") as full:
        process = spawn(line, {"HMMTAG_MODEL": "toy.hmm"}, stdout=full)
    (message,) = process.communicate(timeout=PATIENCE)[1].decode().splitlines()
    assert "No space left" in message
    assert process.returncode == 1


@pytest.mark.parametrize("line", ["tag -j 2 long.txt", "sample -n 999999999", "eval held.tsv -q"])
def test_a_closed_pipe_ends_quietly(spawn, line):
    Path("long.txt").write_bytes(LINE * 100_000)
    process = spawn(f"{line} -m toy.hmm")
    if not line.startswith("eval"):
        assert process.stdout.readline()
    process.stdout.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")


def test_output_is_utf8_in_the_c_locale(cli, spawn):
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    Path("words.tsv").write_text("café\t名詞\n", encoding="utf-8")
    cli("train words.tsv")
    assert spawn("tag -q", env).communicate("café".encode()) == ("café/名詞\n".encode(), b"")
    assert "名詞".encode() in spawn("info", env).communicate()[0]


def test_output_appended_to_the_input_is_refused(spawn):
    before = Path("list.txt").read_bytes()
    with open("list.txt", "ab") as file:
        process = spawn("tag list.txt -m toy.hmm", stdout=file)
    assert b"also an input" in process.communicate(timeout=PATIENCE)[1]
    assert Path("list.txt").read_bytes() == before


@pytest.mark.parametrize(
    ("line", "label"), [("train -", b"Training"), ("reestimate --states 2", b"Re-estimating")]
)
def test_a_bar_appears_on_a_terminal_in_the_middle_of_a_long_step(spawn, line, label):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    spawn(f"{line} -o new.hmm", stderr=terminal)  # its first step lasts, as no input comes
    shown = b""
    while label not in shown and select.select([screen], [], [], PATIENCE)[0]:
        shown += os.read(screen, 1000)
    os.close(screen)
    os.close(terminal)
    assert label in shown


@pytest.mark.parametrize(("arguments", "code"), [("-m toy.hmm", 0), ("-m none.hmm", 1), ("-?", 2)])
def test_the_installed_script_loses_no_output_and_no_exit_code(folder, arguments, code):
    program = "from tagger.cli import script; print(end='unflushed'); script()"
    command = [sys.executable, "-c", program, "tag", *arguments.split()]
    env = os.environ | {"PYTHONPATH": str(Path(tagger.__file__).parent.parent)}
    env.pop("PYTHONUNBUFFERED", None)
    done = subprocess.run(command, input=LINE, capture_output=True, cwd=folder, env=env)
    assert done.returncode == code and b"unflushed" in done.stdout
    assert b"Error" in done.stderr if code else b"dog/noun" in done.stdout


def test_a_closed_pipe_does_not_leave_the_rejected_stale_in_silence(spawn):
    Path("long.txt").write_bytes(LINE * 20_000)
    Path("other").write_bytes(b"From an earlier run.")
    process = spawn("filter long.txt -m toy.hmm -f tokens --max-bits 99 --rejected other")
    process.stdout.close()
    assert process.wait(PATIENCE) == 1
    assert process.stderr.read().endswith(b"so other was not written.\n")
