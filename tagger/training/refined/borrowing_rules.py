"""How to read tokens that a corpus never wrote: other spellings, kinds of token, and English."""

from typing import NamedTuple

from corpora.tagsets.tables import table

RARE, RARE_CAPITAL = "<rare>", "<Rare>"  # the corpus's rare words, by their first letter


class Like(NamedTuple):
    """One way for a token to behave: as a word of the corpus does."""

    word: str
    tag: str = ""  # borrow only the states with this tag, native or UPOS
    prints: str = ""  # the native tag to print, if not the word's
    seen: float = 20.0  # its weight: as if the token had been seen so often, behaving this way
    upos: str = ""  # the tags to print in these tagsets, if not those that `prints` maps to
    penn: str = ""


# The spellings of one mark. The first that a corpus has serves for those that it lacks.
MARKS = [
    family.split()
    for family in (
        '`` “ " „ ‟ « 「 『 ＂',
        "'' ” \" » 」 』 ＂",
        "` ‘ ' ‚ ‛ ‹",
        "' ’ › ´ ′",
        "-- — – ― --- ‒ ⸺",
        "- ‐ ‑",
        "... …",
        "( -LRB- （",
        ") -RRB- ）",
        "[ -LSB- 【 ［",
        "] -RSB- 】 ］",
        "{ -LCB-",
        "} -RCB-",
        ". 。 ．",
        ", ， 、",
        "? ？",
        "! ！",
        ": ：",
        "; ；",
        "% ％",
        "& &amp;",
    )
]

# These only ever open a quotation, so in tagging they take nothing from a straight quote.
OPENING_QUOTES = {"‘", "‚", "‹"}

# What a corpus may write inside a word, and what people type for it.
ESCAPES = {"\\/": "/", "\\*": "*"}

# A token's choices, each a list of ways to behave. It takes the first that the corpus can supply.
Choices = list[list[Like]]


def _either(words: str, seen: float = 20.0) -> Choices:
    """From "a+b c": as both a and b, or else as c."""
    return [[Like(word, seen=seen) for word in choice.split("+")] for choice in words.split()]


def _each(tokens: str, choices: Choices) -> dict[str, Choices]:
    return dict.fromkeys(tokens.split(), choices)


_NAME = [[Like(RARE_CAPITAL, tag="PROPN")], [Like(RARE_CAPITAL, tag="NOUN")]]
_NOUN = [[Like(RARE, tag="NOUN")]]
_NUMBER = [[Like(RARE, tag="NUM")], *_either("10 2 1")]
_ASIDE = [Like(word, prints="SYM") for word in (".", "!", ",", "--")]
_FACE = [
    [Like(":)")],
    [*_ASIDE, Like(RARE, tag="NOUN", prints="SYM", seen=1)],
    [Like(RARE, tag="SYM")],
    *_either("! ."),
]
_SYMBOL = [
    [
        Like(RARE, tag="SYM"),
        Like(RARE, tag="NOUN", prints="SYM"),
        Like(RARE, tag="ADP", prints="SYM"),
        Like(",", prints="SYM"),
    ],
    [Like(RARE, tag="SYM")],
    [Like(RARE, tag="X")],
]

# For any language. A name in angle brackets is a kind of token: see `token_kinds.py`.
NEUTRAL: dict[str, Choices] = {
    **_each("<link> <handle> <hashtag> <placeholder> <technical> <Host>", _NAME),
    **_each("<emoticon> <emoji>", _FACE),
    **_each("<date> <price> <percentage>", _NUMBER),
    **_each("[ { -LSB- -LCB- <opening>", _either("( -LRB-", 1000)),
    **_each("] } -RSB- -RCB- <closing>", _either(") -RRB-", 1000)),
    **_each("` ‘ ‚ ‹", _either('`` “ " «')),
    **_each("' ›", _either("'' ” \" »")),
    **_each("-- — – ― -", _either("-- — – - ,")),
    "<foreign price>": _NUMBER,
    "<signed number>": _NUMBER,
    "<host>": _NOUN,
    **_each("<symbol> × ÷", _SYMBOL),
    "<currency>": _either("$ € £") + _SYMBOL,
    "<ellipsis>": _either("... … .+--"),
    "<stop>": _either("!+?+."),
    "<marks>": _either("--+:+. -+,+."),
}

# A corpus is English if these are among its commonest words.
ENGLISH_SIGNS = {"the", "of", "and", "to"}

_INFORMAL = table(
    {
        "I": "i",
        "you": "u ya yall y'all",
        "your+you're your": "ur",
        "are": "r",
        "I'm I": "im",
        "I've I": "ive",
        "you're you": "youre",
        "you've you": "youve",
        "they're they": "theyre",
        "he's he": "hes",
        "she's she": "shes",
        "that's that": "thats",
        "what's what": "whats",
        "there's there": "theres",
        "don't do": "dont dunno",
        "doesn't does": "doesnt",
        "didn't did": "didnt",
        "isn't is": "isnt aint",
        "wasn't was": "wasnt",
        "aren't are": "arent",
        "weren't were": "werent",
        "haven't have": "havent",
        "hasn't has": "hasnt",
        "can't can": "cant",
        "won't will": "wont",
        "couldn't could": "couldnt",
        "wouldn't would": "wouldnt",
        "shouldn't should": "shouldnt",
        "can": "ca cannot",
        "will": "wo",
        "shall will": "sha",
        "is+are": "ai",
        "going": "gon gonna",
        "want": "wan wanna",
        "got": "gotta",
        "give": "gimme",
        "let": "lemme",
        "would": "wud",
        "because": "cuz coz bc b/c 'cause",
        "though": "tho",
        "through": "thru",
        "until": "til 'til",
        "before": "b4",
        "with": "w/",
        "without": "w/o",
        "about": "abt",
        "people": "ppl",
        "please": "pls plz",
        "thanks": "thx thanx thnx",
        "really": "rly",
        "probably": "prob prolly",
        "somewhat": "kinda sorta",
        "however": "btw imo imho tbh fyi",
        "immediately soon": "asap",
        "tonight today": "tonite 2day",
        "love": "luv",
        "great": "gr8",
        "the": "teh",
        "what": "wat wut",
    }
)
_DRAWN_OUT = {
    word[:place] + word[place] * extra + word[place:]: word
    for word, place in {"so": 1, "too": 2, "no": 1, "very": 3, "way": 1, "really": 3}.items()
    for extra in range(1, 9)
}
_INTERJECTION = [
    [
        Like(RARE, tag="INTJ"),
        Like("oh"),
        Like("Oh"),
        Like(RARE, tag="ADV", prints="UH"),
        Like(",", prints="UH"),
    ],
    [Like(RARE, tag="INTJ"), Like("oh"), Like("yes")],
]

_CONTRACTIONS = """
    I'm I've I'll I'd you're you've you'll you'd he's he'll he'd she's she'll she'd it's it'll
    we're we've we'll we'd they're they've they'll they'd
"""

ENGLISH: dict[str, Choices] = {
    **{token: _either(words) for token, words in (_INFORMAL | _DRAWN_OUT).items()},
    **_each("lol lmao rofl omg wtf haha hahaha hehe yay ugh meh hmm hmmm", _INTERJECTION),
    **_each("yep yup nope nah wow oops hey hi", _INTERJECTION),
    # Read a whole contraction as its pronoun, and never as a possessive before an adjective.
    **{
        form: [[Like(form.partition("'")[0], tag="PRP", seen=1000)]]
        for word in _CONTRACTIONS.split()
        for form in (word, word.capitalize())
    },
    **_each("na ta", [[Like("to", tag="PART")]]),
}

_POSSESSIVE = [
    Like(RARE_CAPITAL, tag="NP$", prints="$", seen=2000),
    Like(RARE, tag="NN$", prints="$", seen=5000),
    Like("the", tag="AT", prints="$", seen=12_000),
]
_IS = [
    Like("is", tag="BEZ", seen=1000),
    Like("has", tag="HVZ", prints="HVZ", seen=300),
    Like("us", seen=100),
]
_CLITICS = {
    "'s": _POSSESSIVE + _IS,
    "n't": [Like("not", tag="*")],
    "'m": [Like("am", tag="BEM")],
    "'re": [Like("are", tag="BER")],
    "'ve": [Like("have", tag="HV", prints="HV")],
    "'ll": [Like("will", tag="MD")],
    "'d": [Like("would", tag="MD"), Like("had", tag="HVD", prints="HVD", seen=10)],
}
_CURRENCY = [Like(RARE, tag="CD", prints="NN")]

# For the tags of the Brown corpus, which keeps contractions, prices and compounds whole. These
# apply however often the corpus has the token, and add to its own row. The larger counts were
# tuned on the train files of EWT and the Treebank sample.
BROWN: dict[str, list[Like]] = {
    **{
        spelling: likes
        for clitic, likes in _CLITICS.items()
        for spelling in (clitic, clitic.upper(), clitic.replace("'", "`"))
    },
    **{clitic.replace("'", ""): _CLITICS[clitic] for clitic in ("n't", "'ve", "'ll")},
    **dict.fromkeys(["$", "US$", "#", "<currency>"], _CURRENCY),
    "s": [like._replace(seen=like.seen / 100) for like in _POSSESSIVE + _IS],
    "'": [
        Like("of", tag="IN", prints="$", seen=100),
        Like("``", prints="'", seen=200, penn="``"),
        Like("''", prints="'", seen=300),
    ],
    "‘": [Like("``", seen=1000)],
    "’": [Like("of", tag="IN", prints="$", seen=100), Like("''", prints="'", seen=500)],
    '"': [Like(")", tag=")", prints="''", seen=500), Like(".", tag=".", prints="''", seen=150)],
    "%": [Like("percent", tag="NN", prints="NN")],
    "-": [
        Like("--", seen=2000),
        *(Like(RARE, tag=tag, prints="--", seen=2000) for tag in ("JJ", "NN", "RB")),
    ],
    "/": [Like("or", tag="CC", prints="IN")],
    "@": [Like("at", tag="IN")],
    "+": [Like("and", tag="CC", prints="SYM")],
    "<foreign price>": [Like(RARE, tag="NNS")],
    "<ellipsis>": [
        Like(".", tag=".", prints="."),
        Like("--", tag="--"),
        Like(",", tag=",", prints="--"),
    ],
    "<acronym>": [
        Like(RARE_CAPITAL, tag="NP", prints="NN", seen=0.5, upos="PROPN", penn="NNP"),
        Like(RARE_CAPITAL, tag="NN", seen=0.5, upos="PROPN", penn="NNP"),
    ],
    **{
        name: [Like(RARE_CAPITAL, tag="NN", seen=200, upos="PROPN", penn="NNP")]
        for name in ("US", "USA", "UK", "UN", "EU", "FBI", "NATO", "DC")
    },
    **{word: [Like("fine", tag="JJ"), Like("oh", tag="UH")] for word in ("ok", "okay")},
    "Thanks": [Like(RARE_CAPITAL, tag="NNS", seen=200)],
    # One Brown tag covers two UPOS. Copy a similar word's transitions, so that context chooses.
    "have": [
        Like("make", tag="VB", prints="HV", seen=15_000, upos="VERB", penn="VB"),
        Like("want", tag="VB", prints="HV", seen=30_000, upos="VERB"),
    ],
    "has": [Like(RARE, tag="VBZ", prints="HVZ", seen=18_000, upos="VERB")],
    "had": [Like("took", tag="VBD", prints="HVD", seen=60_000, upos="VERB")],
    "do": [
        Like("make", tag="VB", prints="DO", seen=30_000, upos="VERB", penn="VB"),
        Like(RARE, tag="VB", prints="DO", seen=18_000, upos="VERB", penn="VB"),
    ],
    "did": [Like(RARE, tag="VBD", prints="DOD", seen=1000, upos="VERB")],
    "this": [
        Like("it", tag="PPO", prints="DT", seen=5000, upos="PRON"),
        Like("it", tag="PPS", prints="DT", seen=10_000, upos="PRON"),
    ],
    "This": [Like("It", tag="PPS", prints="DT", seen=6000, upos="PRON")],
    "These": [Like("They", tag="PPSS", prints="DTS", seen=900, upos="PRON")],
    "those": [Like("people", tag="NNS", prints="DTS", seen=4000, upos="PRON")],
    "as": [Like("if", tag="CS", prints="CS", seen=60_000, upos="SCONJ")],
}

# A token of a kind, for tags that depend on the word.
EXAMPLES = {"<currency>": "$", "<ellipsis>": "..."}
