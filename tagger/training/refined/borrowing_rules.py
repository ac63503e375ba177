"""How to read tokens that a corpus never wrote: other spellings, kinds of token, and English."""

from typing import NamedTuple

from corpora.tagsets.tables import table

RARE, RARE_CAPITAL = "<rare>", "<Rare>"  # the corpus's rare words, by their first letter


class Like(NamedTuple):
    """One way for a token to behave: as a word of the corpus does."""

    word: str
    tag: str = ""  # only where the word has this tag, native or UPOS
    prints: str = ""  # the native tag to print, if not the word's
    seen: float = 20.0  # as if the token had been seen so often; it competes with other casings
    upos: str = ""  # these two, where they are not what the native tag gives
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

# What a corpus may write inside a word, and what people type for it.
ESCAPES = {"\\/": "/", "\\*": "*"}

# Each table from here on gives a token's choices. The first that the corpus can supply is taken.
Choices = list[list[Like]]


def _either(words: str, seen: float = 20.0) -> Choices:
    """From "a+b c": as both a and b, or else as c."""
    return [[Like(word, seen=seen) for word in choice.split("+")] for choice in words.split()]


def _each(tokens: str, choices: Choices) -> dict[str, Choices]:
    return dict.fromkeys(tokens.split(), choices)


_NAME = [[Like(RARE_CAPITAL, "PROPN")], [Like(RARE_CAPITAL, "NOUN")]]
_NOUN = [[Like(RARE, "NOUN")]]
_NUMBER = [[Like(RARE, "NUM")], *_either("10 2 1")]
_ASIDE = [Like(word, prints="SYM") for word in (".", "!", ",", "--")]
_FACE = [
    [Like(":)")],
    [*_ASIDE, Like(RARE, "NOUN", "SYM", 1)],
    [Like(RARE, "SYM")],
    *_either("! ."),
]
_SYMBOL = [
    [Like(RARE, "SYM"), Like(RARE, "NOUN", "SYM"), Like(RARE, "ADP", "SYM"), Like(",", "", "SYM")],
    [Like(RARE, "SYM")],
    [Like(RARE, "X")],
]

# For any language. A name in angle brackets is a kind of token: see `token_kinds.py`.
NEUTRAL: dict[str, Choices] = {
    **_each("<link> <handle> <hashtag> <Host>", _NAME),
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
    [Like(RARE, "INTJ"), Like("oh"), Like("Oh"), Like(RARE, "ADV", "UH"), Like(",", "", "UH")],
    [Like(RARE, "INTJ"), Like("oh"), Like("yes")],
]

_CONTRACTIONS = """
    I'm I've I'll I'd you're you've you'll you'd he's he'll he'd she's she'll she'd it's it'll
    we're we've we'll we'd they're they've they'll they'd
"""

ENGLISH: dict[str, Choices] = {
    **{token: _either(words) for token, words in (_INFORMAL | _DRAWN_OUT).items()},
    **_each("lol lmao rofl omg wtf haha hahaha hehe yay ugh meh hmm hmmm", _INTERJECTION),
    **_each("yep yup nope nah wow oops hey hi", _INTERJECTION),
    # Before an adjective, a bare pronoun would pass for a possessive.
    **{
        form: [[Like(form.partition("'")[0], "PRP", seen=1000)]]
        for word in _CONTRACTIONS.split()
        for form in (word, word.capitalize())
    },
    **_each("na ta", [[Like("to", "PART")]]),
}

_POSSESSIVE = [
    Like(RARE_CAPITAL, "NP$", "$", 2000),
    Like(RARE, "NN$", "$", 5000),
    Like("the", "AT", "$", 12_000),
]
_IS = [Like("is", "BEZ", seen=1000), Like("has", "HVZ", "HVZ", 300), Like("us", seen=100)]
_CLITICS = {
    "'s": _POSSESSIVE + _IS,
    "n't": [Like("not", "*")],
    "'m": [Like("am", "BEM")],
    "'re": [Like("are", "BER")],
    "'ve": [Like("have", "HV", "HV")],
    "'ll": [Like("will", "MD")],
    "'d": [Like("would", "MD"), Like("had", "HVD", "HVD", 10)],
}
_CURRENCY = [Like(RARE, "CD", "NN")]

# For the tags of the Brown corpus, which keeps contractions, prices and compounds whole. These
# apply however often the corpus has the token, beside what it says of it. The larger counts were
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
        Like("of", "IN", "$", 100),
        Like("``", "", "'", 200, penn="``"),
        Like("''", "", "'", 300),
    ],
    "‘": [Like("``", seen=1000)],
    '"': [Like(")", ")", "''", 500), Like(".", ".", "''", 150)],
    "%": [Like("percent", "NN", "NN")],
    "-": [Like("--", seen=2000), *(Like(RARE, tag, "--", 2000) for tag in ("JJ", "NN", "RB"))],
    "/": [Like("or", "CC", "IN")],
    "@": [Like("at", "IN")],
    "+": [Like("and", "CC", "SYM")],
    "<foreign price>": [Like(RARE, "NNS")],
    "<ellipsis>": [Like(".", ".", "."), Like("--", "--"), Like(",", ",", "--")],
    "<acronym>": [
        Like(RARE_CAPITAL, "NP", "NN", 0.5, "PROPN", "NNP"),
        Like(RARE_CAPITAL, "NN", "", 0.5, "PROPN", "NNP"),
    ],
    **{
        name: [Like(RARE_CAPITAL, "NN", "", 200, "PROPN", "NNP")]
        for name in ("US", "USA", "UK", "UN", "EU", "FBI", "NATO", "DC")
    },
    **{word: [Like("fine", "JJ"), Like("oh", "UH")] for word in ("ok", "okay")},
    "Thanks": [Like(RARE_CAPITAL, "NNS", seen=200)],
    # One Brown tag, two UPOS: the rarer use is told by the company that it keeps.
    "have": [
        Like("make", "VB", "HV", 15_000, "VERB", "VB"),
        Like("want", "VB", "HV", 30_000, "VERB"),
    ],
    "has": [Like(RARE, "VBZ", "HVZ", 18_000, "VERB")],
    "had": [Like("took", "VBD", "HVD", 60_000, "VERB")],
    "do": [
        Like("make", "VB", "DO", 30_000, "VERB", "VB"),
        Like(RARE, "VB", "DO", 18_000, "VERB", "VB"),
    ],
    "did": [Like(RARE, "VBD", "DOD", 1000, "VERB")],
    "this": [Like("it", "PPO", "DT", 5000, "PRON"), Like("it", "PPS", "DT", 10_000, "PRON")],
    "This": [Like("It", "PPS", "DT", 6000, "PRON")],
    "These": [Like("They", "PPSS", "DTS", 900, "PRON")],
    "those": [Like("people", "NNS", "DTS", 4000, "PRON")],
    "as": [Like("if", "CS", "CS", 60_000, "SCONJ")],
}

# A token of a kind, for tags that depend on the word.
EXAMPLES = {"<currency>": "$", "<ellipsis>": "..."}
