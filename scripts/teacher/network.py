"""The teacher: a pretrained encoder, and a label "UPOS XPOS" on the first piece of each word."""

import random
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import torch
from transformers import AutoModelForTokenClassification, AutoTokenizer

from corpora import DataError
from corpora.io.atomic import atomic
from scripts.gold import Row, Sentences

BATCH_PIECES = 640
ENCODER_RATE, HEAD_RATE = 1e-4, 1e-3
WARM_UP = 0.06  # the share of the steps over which the rates rise; then they fall to 0
STEPS_PER_CHECKPOINT = 100
IGNORED = -100  # the label of a piece that does not count in the loss
MOST_PIECES = 512  # that the encoder has positions for
WORD_CHARACTERS = 64  # the rest of a longer word is left out


def fine_tune(
    treebank: list[list[Row]], folder: Path, base: str, layers: int, epochs: int, precision: str
) -> None:
    """Train with frozen embeddings and no dropout, which suit a CPU."""
    torch.manual_seed(0)
    labels = sorted({f"{row.upos} {row.xpos}" for sentence in treebank for row in sentence})
    numbers = {label: number for number, label in enumerate(labels)}
    tokenizer = AutoTokenizer.from_pretrained(base, add_prefix_space=True)
    model = AutoModelForTokenClassification.from_pretrained(
        base,
        num_hidden_layers=layers,
        id2label=dict(enumerate(labels)),
        label2id=numbers,
        hidden_dropout_prob=0.0,
        attention_probs_dropout_prob=0.0,
        attn_implementation="eager",
    )
    model.base_model.embeddings.requires_grad_(False)
    pieces, firsts = encode(tokenizer, [[row.word for row in sentence] for sentence in treebank])
    targets = [[IGNORED] * len(row) for row in pieces]
    for target, places, sentence in zip(targets, firsts, treebank, strict=True):
        for place, row in zip(places, sentence, strict=False):  # a long sentence is cut short
            target[place] = numbers[f"{row.upos} {row.xpos}"]

    plan = shuffled_batches(pieces, epochs)
    optimizer = torch.optim.AdamW(
        [{"params": part.parameters()} for part in (model.base_model.encoder, model.classifier)],
        fused=True,
    )
    folder.mkdir(parents=True, exist_ok=True)
    checkpoint, settings = folder / "checkpoint.pt", [base, layers, labels, plan]
    done = resume(checkpoint, settings, model, optimizer) if checkpoint.exists() else 0
    model.train()
    for step, batch in enumerate(plan[done:], done + 1):
        for group, rate in zip(optimizer.param_groups, (ENCODER_RATE, HEAD_RATE), strict=True):
            group["lr"] = rate * rate_scale(step, len(plan))
        ids = padded([pieces[i] for i in batch], tokenizer.pad_token_id)
        wanted = padded([targets[i] for i in batch], IGNORED)
        with torch.autocast("cpu", torch.bfloat16, enabled=precision == "bfloat16"):
            loss = model(ids, attention_mask=ids != tokenizer.pad_token_id, labels=wanted).loss
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimizer.step()
        optimizer.zero_grad()
        if step % 10 == 0:
            print(f"Step {step} of {len(plan)}: loss {loss.item():.3f}", file=sys.stderr)
        if step % STEPS_PER_CHECKPOINT == 0:
            state = {"model": model.state_dict(), "optimizer": optimizer.state_dict()}
            with atomic(checkpoint) as file:
                torch.save({"settings": settings, "step": step, **state}, file)
    tokenizer.save_pretrained(folder)
    model.save_pretrained(folder)
    checkpoint.unlink(missing_ok=True)


def resume(checkpoint: Path, settings: list[Any], model: Any, optimizer: Any) -> int:
    """Restore the model and the optimiser, and give the number of steps already taken."""
    state = torch.load(checkpoint)
    if state["settings"] != settings:
        raise DataError(f"{checkpoint} is from other data or settings. Choose a new folder.")
    model.load_state_dict(state["model"])
    optimizer.load_state_dict(state["optimizer"])
    print(f"Resuming after step {state['step']}", file=sys.stderr)
    return int(state["step"])


def rate_scale(step: int, steps: int) -> float:
    return min(step / WARM_UP, (steps - step + 1) / (1 - WARM_UP)) / steps


class Teacher:
    def __init__(self, folder: Path, precision: str) -> None:
        if not (folder / "config.json").exists():
            raise DataError(f"{folder} holds no finished teacher. `train` makes one, or resumes.")
        self.tokenizer = AutoTokenizer.from_pretrained(folder, add_prefix_space=True)
        self.model = AutoModelForTokenClassification.from_pretrained(
            folder,
            attn_implementation="eager",
            dtype=torch.bfloat16 if precision == "bfloat16" else torch.float32,
        )
        self.labels = {n: label.split(" ") for n, label in self.model.config.id2label.items()}
        if precision == "int8":
            with warnings.catch_warnings(action="ignore"):  # that it is moving to another package
                torch.ao.quantization.quantize_dynamic(self.model.base_model, inplace=True)

    @torch.inference_mode()
    def label(self, sentences: Sentences) -> list[list[Row]]:
        pieces, firsts = encode(self.tokenizer, sentences)
        padding = self.tokenizer.pad_token_id
        labelled: list[list[Row]] = [[] for _ in sentences]
        for batch in batches(pieces, range(len(pieces))):
            ids = padded([pieces[i] for i in batch], padding)
            best = self.model(ids, attention_mask=ids != padding).logits.argmax(-1).tolist()
            for i, numbers in zip(batch, best, strict=True):
                for word, place in zip(sentences[i], firsts[i], strict=False):
                    labelled[i].append(Row(word, *self.labels[numbers[place]]))
        for words, rows in zip(sentences, labelled, strict=True):
            if rest := words[len(rows) :]:  # past the encoder's last position
                rows += self.label([rest])[0]
        return labelled


def encode(tokenizer: Any, sentences: Sentences) -> tuple[list[list[int]], list[list[int]]]:
    """Each sentence's pieces, as many as fit, and the place of each word's first piece."""
    encoded = tokenizer(
        [[word[:WORD_CHARACTERS] for word in words] for words in sentences],
        is_split_into_words=True,
        truncation=True,
        max_length=MOST_PIECES,
    )
    firsts = [
        [place for place, word in enumerate(words) if word not in (None, words[place - 1])]
        for words in map(encoded.word_ids, range(len(sentences)))
    ]
    return encoded["input_ids"], firsts


def batches(pieces: list[list[int]], order: Iterable[int]) -> Iterator[list[int]]:
    """Groups of sentences of about one length, so that little is padding."""
    batch: list[int] = []
    for i in sorted(order, key=lambda i: len(pieces[i])):
        if batch and (len(batch) + 1) * len(pieces[i]) > BATCH_PIECES:
            yield batch
            batch = []
        batch.append(i)
    if batch:
        yield batch


def shuffled_batches(pieces: list[list[int]], epochs: int) -> list[list[int]]:
    shuffler, plan = random.Random(0), []
    for _ in range(epochs):
        epoch = list(batches(pieces, shuffler.sample(range(len(pieces)), len(pieces))))
        plan += shuffler.sample(epoch, len(epoch))
    return plan


def padded(rows: list[list[int]], filler: int) -> torch.Tensor:
    width = max(map(len, rows))
    return torch.tensor([row + [filler] * (width - len(row)) for row in rows])
