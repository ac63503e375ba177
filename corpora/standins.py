"""How to read tokens that a corpus never wrote: other spellings, kinds of token, and English."""

from typing import NamedTuple

from corpora.tagsets.tables import table

RARE, RARE_CAPITAL = "<rare>", "<Rare>"  # the corpus's rare words, by their first letter


class Like(NamedTuple):
    """One way for a token to behave: as a word of the corpus does."""

    word: str
    tag: str = ""  # only where the word has this tag, native or UPOS
    prints: str = ""  # the native tag to print, if not the word's
    count: float = 20.0  # as if the token had been seen so often; it competes with other casings
    derives: str = ""  # the tag to derive UPOS and Penn tags from, if not the one printed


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


def _either(words: str) -> Choices:
    """From "a+b c": as both a and b, or else as c."""
    return [[Like(word) for word in choice.split("+")] for choice in words.split()]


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

# For any language. A name in angle brackets is a kind of token: see `tagger.models.lookalikes`.
NEUTRAL: dict[str, Choices] = {
    **_each("<link> <handle> <hashtag> <Host>", _NAME),
    **_each("<emoticon> <emoji>", _FACE),
    **_each("<date> <price> <percentage>", _NUMBER),
    **_each("[ { -LSB- -LCB- <opening>", _either("( -LRB-")),
    **_each("] } -RSB- -RCB- <closing>", _either(") -RRB-")),
    **_each("` ‘ ‚ ‹", _either('`` “ " «')),
    **_each("' ›", _either("'' ” \" »")),
    **_each("-- — – ― -", _either("-- — – - ,")),
    "<foreign price>": _NUMBER,
    "<signed number>": _NUMBER,
    "<host>": _NOUN,
    "<symbol>": _SYMBOL,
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

ENGLISH: dict[str, Choices] = {
    **{token: _either(words) for token, words in (_INFORMAL | _DRAWN_OUT).items()},
    **_each("lol lmao rofl omg wtf haha hahaha hehe yay ugh meh hmm hmmm", _INTERJECTION),
    **_each("yep yup nope nah wow oops hey hi", _INTERJECTION),
    **_each("na ta", [[Like("to", "PART")]]),
}

_POSSESSIVE = [
    Like(RARE_CAPITAL, "NP$", "$", 3000),
    Like(RARE, "NN$", "$", 3000),
    Like("its", "PP$", "$", 3000),
]
_IS = [Like("is", "BEZ", count=1000), Like("has", "HVZ", "HVZ", 100), Like("us", count=10)]
_CURRENCY = [Like(RARE, "CD", "NN"), Like("the", "AT", "NN")]
_AMOUNT = [Like(RARE, "NNS")]
_HYPHEN = [Like("--", count=100), Like("and", "CC", "--", 100)]

# For the tags of the Brown corpus, which keeps contractions, prices and compounds whole. These
# apply however often the corpus has the token.
BROWN: dict[str, list[Like]] = {
    **dict.fromkeys(["'s", "'S", "`s"], _POSSESSIVE + _IS),
    **dict.fromkeys(["n't", "N'T", "nt"], [Like("not", "*")]),
    **dict.fromkeys(["'m", "'M"], [Like("am", "BEM")]),
    **dict.fromkeys(["'re", "'RE"], [Like("are", "BER")]),
    **dict.fromkeys(["'ve", "'VE", "ve"], [Like("have", "HV", "HV")]),
    **dict.fromkeys(["'ll", "'LL", "ll"], [Like("will", "MD")]),
    **dict.fromkeys(["'d", "'D"], [Like("would", "MD"), Like("had", "HVD", "HVD", 10)]),
    **dict.fromkeys(["$", "US$", "#", "<currency>"], _CURRENCY),
    "s": [like._replace(count=like.count / 100) for like in _POSSESSIVE + _IS],
    "'": [like._replace(count=like.count / 30) for like in _POSSESSIVE],
    "%": [Like("percent", "NN", "NN"), Like(RARE, "NNS", "NN")],
    "-": _HYPHEN,
    "/": [Like("or", "CC", "IN")],
    "@": [Like("at", "IN")],
    "+": [Like("and", "CC", "SYM")],
    "<foreign price>": _AMOUNT,
    "<ellipsis>": [Like(".", ".", "."), Like("--", "--"), Like(",", ",", "--")],
    "<acronym>": [
        Like(RARE_CAPITAL, "NP", "NN", 0.5, "NP"),
        Like(RARE_CAPITAL, "NN", "", 0.5, "NP"),
    ],
    "US": [Like(RARE_CAPITAL, "NP", count=100), Like("American", "JJ", "NP", 50)],
    "Thanks": [Like(RARE_CAPITAL, "NNS"), Like(RARE, "NNS")],
}

# A token of a kind, for tags that depend on the word.
EXAMPLES = {"<currency>": "$", "<ellipsis>": "..."}
