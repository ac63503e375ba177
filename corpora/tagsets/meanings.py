"""What the tags of the known tagsets mean."""

from corpora.tagsets import brown, coarse, penn


def _glossary(text: str) -> dict[str, str]:
    """From entries such as "NN singular noun", with a bar or a line break between them."""
    entries = text.strip().replace("\n", "|").split("|")
    return dict(entry.strip().split(" ", 1) for entry in entries)


_UNIVERSAL = _glossary("""
    . punctuation | ADJ adjective | ADP preposition, postposition or subordinator | ADV adverb
    CONJ coordinating conjunction | DET determiner or article | NOUN common or proper noun
    NUM numeral | PRON pronoun | PRT particle | VERB verb, auxiliaries included
    X other, such as a foreign word
""")

_UPOS = _glossary("""
    ADJ adjective | ADP preposition or postposition | ADV adverb | AUX auxiliary or copula
    CCONJ coordinating conjunction | DET determiner or article | INTJ interjection
    NOUN common noun | NUM numeral | PART particle | PRON pronoun | PROPN proper noun
    PUNCT punctuation | SCONJ subordinating conjunction | SYM symbol | VERB verb
    X other, such as a foreign word
""")

# The tags that Penn and Brown use alike.
_SHARED = _glossary("""
    `` opening quotation mark | '' closing quotation mark | , comma | . end of a sentence
    CC coordinating conjunction | CD cardinal number | EX existential "there" | JJ adjective
    JJR comparative adjective | MD modal verb | NN singular or mass noun | NNS plural noun
    RB adverb | RBR comparative adverb | RP particle of a verb | SYM symbol | UH interjection
    VB verb, base form | VBD verb, past tense | VBG verb, gerund or present participle
    VBN verb, past participle | VBZ verb, third person singular present | WDT wh-determiner
    WP$ possessive wh-pronoun | WRB wh-adverb
""")

_PENN = _SHARED | _glossary("""
    # number or pound sign | $ currency sign | -LRB- opening bracket | -RRB- closing bracket
    : colon, semicolon, dash or ellipsis | ADD web or email address | AFX detached affix
    DT determiner | FW foreign word | GW part of a wrongly split word | HYPH hyphen
    IN preposition or subordinating conjunction | JJS superlative adjective | LS list marker
    NFP decorative punctuation or emoticon | NNP singular proper noun | NNPS plural proper noun
    PDT predeterminer | POS possessive ending | PRP personal pronoun | PRP$ possessive pronoun
    RBS superlative adverb | TO "to" | VBP verb, present, not third person singular
    WP wh-pronoun | XX unintelligible
""")

_BROWN = _SHARED | _glossary("""
    ' single quotation mark | ( opening bracket | ) closing bracket | * "not" | -- dash | : colon
    $ possessive ending | ABL pre-qualifier | ABN pre-quantifier | ABX "both" | AP post-determiner
    AT article | BE "be" | BED "were" | BEDZ "was" | BEG "being" | BEM "am" | BEN "been"
    BER "are" | BEZ "is" | CS subordinating conjunction | DO "do" | DOD "did" | DOZ "does"
    DT singular determiner | DTI singular or plural determiner | DTS plural determiner
    DTX "either" or "neither" | HV "have" | HVD "had", past tense | HVG "having"
    HVN "had", past participle | HVZ "has" | IN preposition | JJS adjective, superlative in meaning
    JJT superlative adjective | NIL untagged | NP singular proper noun | NPS plural proper noun
    NR adverbial noun | NRS plural adverbial noun | OD ordinal number | PN nominal pronoun
    PP$ possessive determiner | PP$$ possessive pronoun | PPL singular reflexive pronoun
    PPLS plural reflexive pronoun | PPO object pronoun | PPS subject pronoun, third person singular
    PPSS other subject pronoun | QL qualifier | QLP post-qualifier | RBT superlative adverb
    RN nominal adverb | TO infinitival "to" | WPO object wh-pronoun | WPS subject wh-pronoun
    WQL wh-qualifier
""")
_BROWN_ENDINGS = {"$": ", possessive", "*": ", negated"}
_BROWN_MARKS = {"FW": ", foreign", "TL": ", in a title", "HL": ", in a headline", "NC": ", cited"}


def meaning(tag: str, scheme: str) -> str | None:
    """A few words on a tag, or None if the scheme is unknown or lacks it."""
    tag = tag.upper()
    if scheme == "brown":
        return _brown_meaning(tag)
    if scheme == "penn":
        return _PENN.get(penn.to_penn(tag, "") or "")
    if scheme == "upos":
        return _UPOS.get(coarse.same_upos(tag, "") or "")
    return _UNIVERSAL.get(tag) if scheme == "universal" else None


def _brown_meaning(tag: str) -> str | None:
    plain, bases = brown.parse(tag)
    if not bases:
        return None
    parts = [
        _BROWN[base] + _BROWN_ENDINGS.get(part.removeprefix(base), "")
        for base, part in zip(bases, plain.removeprefix("FW-").split("+"), strict=False)
    ]
    marks = [text for mark, text in _BROWN_MARKS.items() if mark in tag.split("-")]
    return " + ".join(parts) + "".join(marks)
