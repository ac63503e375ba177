"""Sizes past which input is refused. They bound memory, and lie far above real use."""

MAX_TOKEN_BYTES = 65_536
MAX_SENTENCE_TOKENS = 2_000_000
MAX_SENTENCE_BYTES = 64 << 20
MAX_TREE_DEPTH = 1_000
MAX_TAGS = 2_000
