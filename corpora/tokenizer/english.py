"""The words that the rules know before any corpus has been seen. Case does not matter."""


def _words(text: str) -> list[str]:
    return text.split()


# Abbreviations that stand before what they belong to, and so end no sentence.
TITLES = _words("""
    mr mrs ms messrs mme mlle dr drs prof rev hon gov sen rep reps gen lt col maj capt cpl sgt pvt
    adm cmdr supt atty pres mt vs cf viz e.g i.e p.s eg attn approx esp
""")

# Abbreviations that can end a sentence.
ABBREVIATIONS = _words("""
    etc al inc corp co cos ltd bros jr sr esq ph.d dept univ assn st ave blvd rd ft lb lbs oz hr
    hrs yr yrs mins sq jan feb apr jun jul aug sep sept oct nov dec mon tue tues thu thur thurs fri
    calif fla ariz colo conn mich minn tenn okla
""")

# Words that are abbreviations only before a number.
NUMBERING = _words("""
    no nos nr fig figs vol vols pp pg ch chap chaps sec secs sect art ext ref refs op para mar tel
    eq eqs eqn eqns tbl thm lem cor suppl
""")

# Words that, with a capital, open a sentence far more often than they go on with a name.
OPENING = _words("""
    the this that these those there here it he she we they you i my our your his her their its an
    but and or so yet however if when while although because as after before since in on at for
    with what why how who where which is are was were do does did please thanks thank then now
    also some many most all not let add mix stir incubate remove repeat discard use see note
""")

# Words that a heading or an item of a list does not end with.
BINDING = _words("the a an of and or to for with from by at as that than but is are was were")

# Words that join the items of a list, and are no second half of a word: "pre- and post-war".
CONJUNCTIONS = _words("and or nor &")

# Words after which a single letter is a label, and no initial: "vitamin C."
LABELS = _words("""
    vitamin vitamins plan option type grade class group category appendix annex figure table
    section part chapter exhibit schedule item step phase stage level point line row column block
    building gate terminal room unit model series size version variant letter key drive hepatitis
    factor protein answer choice team generation gen war degrees matrix set vector axis
    buffer solution sample tube panel cyclin cytochrome influenza
""")

# Words that follow a verb far more often than a surname: "C. Stir it".
PRONOUNS = _words("it them me us him")
OBJECTS = _words("the a an your my our this these")

# Words after which 'd is had or would, as it is after a name. Elsewhere it is the -ed of walk'd.
SUBJECTS = _words("""
    i you u ye he she it we they that this there who what where when why how which one someone
    anyone everyone somebody anybody everybody nobody something nothing
""")

# Words that have lost a letter before an apostrophe, besides those in -in'.
CLIPPED = _words("an o ol th lil")

# How a clipped word is tagged if the model does not know it, besides those in -in' and -'d.
IN_FULL = dict(
    pair.split("=")
    for pair in _words("""
        'tis=it 'twas=it 'twere=it 'twill=it 'twould=it 'em=them 'til=until 'till=until
        'cause=because 'bout=about 'neath=beneath 'gainst=against 'tween=between 'twixt=between
        an'=and o'=of ol'=old th'=the lil'=little
    """)
)

# Words that keep their apostrophe or slash.
WHOLE = _words("'n 'n' b/c b/t w/o w/out c/o n/a a/c l/c i/o")
WHOLE += [word for word in IN_FULL if word[0] == "'"]

# Placeholders in square brackets. Any other word there is an editor's, and the brackets are tokens.
PLACEHOLDERS = _words("[mask] [cls] [sep] [unk] [pad] [redacted]")

# What makes a dotted word the host of a link.
DOMAINS = _words("com org net edu gov info io co uk de fr ca au eu ly be me tv")

# What begins a link with no slashes.
SCHEMES = _words("mailto doi urn")

# What ends a time of day.
CLOCK = _words("am pm")

# What a corpus may split from the number before it.
UNITS = _words("""
    am pm a.m p.m k m mm cm km kg g mg lb lbs oz ft mph min mins hr hrs yr yrs mb gb kb mw bn mil
    day days week weeks month months year years hour hours minutes p x
""")

# What a corpus may split in two, with no apostrophe to show where.
FUSED = [
    pair.replace("+", " ")
    for pair in _words("""
        can+not gon+na wan+na got+ta out+ta do+nt does+nt did+nt is+nt was+nt are+nt were+nt ca+nt
        wo+nt ai+nt has+nt have+nt could+nt would+nt should+nt i+m i+ve you+ve you+re they+re
        that+s what+s there+s he+s she+s
    """)
]

# Endings that are one token where they come already split off.
CLITICS = _words("n't 's 'm 'd 'll 're 've")
