"""`filter` on a crawl's own formats: its speed against plain JSON Lines, and its memory."""

import json
import shutil
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from corpora.io.compression import codec_of_name, packed
from scripts.bench.data import Data, as_jsonl
from scripts.bench.timing import HMMTAG, Cost, race, run, seconds
from scripts.figures import TIMES, Figure

TOKENS, SHARD_TOKENS = 3_000_000, 1_000_000
GROUP_ROWS = 500


def filtered(source: Path, output: Path) -> Cost:
    """On one thread, keeping nearly everything, so that writing costs all that it can."""
    return run([*HMMTAG, "filter", source, "--max-bits", 4, "-j", 1, "-q", "-o", output])


def as_zstd(source: Path, path: Path) -> Path:
    with path.open("wb") as file, packed(file, codec_of_name(path.name)) as output:
        output.write(source.read_bytes())
    return path


def as_parquet(source: Path, path: Path, times: int = 1) -> Path:
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pa.Table.from_pylist(list(map(json.loads, source.read_bytes().splitlines())))
    pq.write_table(pa.concat_tables([table] * times), path, row_group_size=GROUP_ROWS)
    return path


def crawls(data: Data) -> Iterator[Figure]:
    folder, has_parquet = data.folder, bool(find_spec("pyarrow"))
    plain = data.text(TOKENS, as_jsonl)
    sources = {"jsonl": plain, "jsonl.zst": as_zstd(plain, folder / "crawl.jsonl.zst")}
    if has_parquet:
        sources["parquet"] = as_parquet(plain, folder / "crawl.parquet")
    entrants = {
        kind: partial(filtered, one, folder / f"kept.{kind}") for kind, one in sources.items()
    }
    costs = race(entrants, data.rounds(3))
    for kind, name in ("jsonl.zst", "`.jsonl.zst`"), ("parquet", "Parquet"):
        label = f"`filter` from and to {name}: speed against plain JSON Lines"
        yield Figure(label, seconds(costs, "jsonl", kind), "≥", 0.7, 1.0, TIMES)

    shard = data.text(SHARD_TOKENS, as_jsonl)
    zstd, peaks = as_zstd(shard, folder / "shard.jsonl.zst"), []
    for times in 1, 10:
        (shards := folder / f"shards-{times}").mkdir()
        for number in range(times):
            shutil.copy(zstd, shards / f"{number}.jsonl.zst")
        peaks.append(filtered(shards, folder / "kept.jsonl.zst").megabytes)
    yield Figure("Peak memory on ten times the shards", peaks[1] / peaks[0], "≤", 1.1, form=TIMES)
    growth = None
    if has_parquet:
        tables = (as_parquet(shard, folder / "groups.parquet", times) for times in (1, 10))
        few, many = (filtered(one, folder / "kept.parquet").megabytes for one in tables)
        growth = many / few
    yield Figure("Peak memory on ten times the row groups", growth, "≤", 1.1, form=TIMES)
