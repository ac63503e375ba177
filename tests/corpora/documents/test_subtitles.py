import pytest

from corpora import DataError


def srt(*cues):
    """Cues of two seconds each, from (start, text) pairs."""
    return "".join(
        f"{number}\n00:00:{start:02},000 --> 00:00:{start + 2:02},000\n{text}\n\n"
        for number, (start, text) in enumerate(cues, 1)
    )


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("content", "blocks"),
    [
        (
            srt((1, "I never\nsaid"), (3, "that in\n1984"), (20, "Later")),
            ["I never said that in 1984", "Later"],
        ),
        (srt((1, "- Ready\n- Yes")), ["Ready", "Yes"]),
        (srt((1, '{\\an8}<i>R&amp;D</i> <font color="red">3 < 4 > 2</font>')), ["R&D 3 < 4 > 2"]),
        (srt((1, "<ruby>東<rt>とう</rt>京<rt>きょう</ruby>へ")), ["東京へ"]),
        (srt((1, "a<b and c>d<br>R&not <laughs>")), ["a<b and c>d R&not <laughs>"]),
        (srt((1, "u<v and v>w in C:\\new")), ["u<v and v>w in C:\\new"]),
        (srt((1, "From 9:30 --> 10:30\n-.5 left")), ["From 9:30 --> 10:30 -.5 left"]),
        (srt((1, "One\n\nmore"), (3, "\n12")), ["One more 12"]),
        (srt((1, "One")) + srt((9, "Two")) + srt((1, "Three")), ["One", "Two", "Three"]),
        (srt((1, "No"), (3, "No"), (5, ""), (6, "way")), ["No No way"]),
        (srt((1, "we went"), (3, "we went\nto town")), ["we went to town"]),
        (
            "WEBVTT - a film\nKind: captions\n\nNOTE no\n\nSTYLE\n::cue {}\n\n"
            "intro\n00:01.000 --> 00:02.000 align:start\n<v Ann>Hi <00:01.500><c>you</c>\n\n"
            "NOTE nor\nthis\n\nnext\n00:02.000 --> 00:03.000\n<v Bob>Hello",
            ["Hi you", "Hello"],
        ),
    ],
)
def test_the_text_is_the_speech(files, content, blocks, ending):
    assert files.documents(content.replace("\n", ending)) == [(None, "\n\n".join(blocks))]


@pytest.mark.parametrize("times", ["00:00:03,000 -> 00:00:05,000", "00:00:03,000 --> soon"])
@pytest.mark.parametrize("top", ["", "WEBVTT"])
def test_damaged_times_are_refused_and_neither_tagged_nor_dropped(files, times, top):
    content = f"{top}\n\n{srt((1, 'One'))}2\n{times}\nTwo\n"
    with pytest.raises(DataError, match="line 8: expected the times of a cue"):
        files.batches(content.replace(",", ".") if top else content)


def test_a_voice_is_the_speaker_of_its_sentences(files):
    content = "WEBVTT\n\n00:01.000 --> 00:02.000\n<v.loud Ann>Hi. Go</v> <v Bob Wu>No"
    (batch,) = files.batches(content, carry=("speaker",))
    assert [one["speaker"] for one in batch.fields_by_sentence()] == ["Ann", "Ann", "Bob Wu"]


def test_prose_is_not_subtitles(files):
    with pytest.raises(DataError, match="line 1: expected the times"):
        files.batches("The dog ran.\n", name="film.srt")
