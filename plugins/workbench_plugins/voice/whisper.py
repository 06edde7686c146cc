"""Whisper on one short utterance at a time.

Its own `generate` pads each to 30 s, which hears a little better but takes several times as long,
and gives no way to judge a hinted transcript without the hint. So the encoder and the searches are
run from here, and only a close listen is padded in full.
"""

from __future__ import annotations

import copy
import hashlib
import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from workbench.plugin import Job, WorkbenchError, import_lock
from workbench_plugins.voice import beam
from workbench_plugins.voice.model_files import HOW_TO_INSTALL, folder_of, has_extra
from workbench_plugins.voice.transcript import Hint, Transcript, Word, is_noise
from workbench_plugins.voice.utterances import SPEECH_RATE_HZ
from workbench_plugins.voice.words import parts_of

_FRAME_S = 0.02  # of the encoder's output
_SHORTEST_INPUT_S, _SILENCE_AFTER_S = 5, 3  # with less, it repeats itself
_FULL_INPUT_S = 30
_NEARLY_AS_LIKELY = 4.5  # as a difference between the logarithms of two chances
_TOKENS_PER_S, _MOST_HINT_TOKENS = 7, 150
_STRANGE_WORD = 2.5  # taken off the logarithm of the chance of a word that no note has
_MOST_KEPT = 1000  # transcripts
_loaded: dict[str, Whisper] = {}


def load(model: str, job: Job) -> Whisper:
    """The last one stays in memory, for live answers and previews."""
    if model not in _loaded:
        if not has_extra():
            raise WorkbenchError(HOW_TO_INSTALL)
        job.progress(0.0, "Loading Whisper")
        folder = folder_of(model, job)
        whisper = Whisper(folder, model)
        _loaded.clear()
        _loaded[model] = whisper
    return _loaded[model]


class Whisper:
    def __init__(self, folder: Path, name: str) -> None:
        with import_lock:
            import torch
            import transformers
            from transformers.models.whisper.tokenization_whisper import TO_LANGUAGE_CODE

            self._torch, self._codes = torch, TO_LANGUAGE_CODE
            transformers.logging.disable_progress_bar()
            local = {"local_files_only": True, "trust_remote_code": False}
            try:
                self._tokenizer = transformers.WhisperTokenizer.from_pretrained(folder, **local)
                self._mel = transformers.WhisperFeatureExtractor.from_pretrained(folder, **local)
                self._net = transformers.WhisperForConditionalGeneration.from_pretrained(
                    folder,
                    use_safetensors=True,
                    dtype=torch.float32,
                    attn_implementation="eager",  # the only kind that shows where it looked
                    **local,
                ).eval()
                self._config = config = self._net.generation_config
                self._heads = list(config.alignment_heads)
                self._end = self._token("endoftext")
                self._no_speech = config.no_timestamps_token_id - 1
            except Exception as error:  # each of its readers fails in its own way
                raise WorkbenchError(
                    f"'{name}' could not be read as a Whisper model. {folder} must hold "
                    "model.safetensors and the .json files of one, such as openai/whisper-base."
                ) from error
        quick = copy.deepcopy(self._net.config)
        quick._attn_implementation = "sdpa"  # where the encoder looked is of no use
        for layer in self._net.model.encoder.layers:
            layer.self_attn.config = quick
        pieces = self._tokenizer.convert_ids_to_tokens(list(range(self._end + 1)))
        self._opens_word = torch.tensor([piece.startswith("Ġ") for piece in pieces]).float()
        self._comma, self._full_stop = pieces.index(","), pieces.index(".")
        self._languages: dict[str, int] = getattr(config, "lang_to_id", None) or {}
        self._heard: dict[tuple[bytes, str, Hint, bool], Transcript] = {}

    def code_of(self, language: str) -> str:
        """From a language's name in English, or its code."""
        code = self._codes.get(language.strip().lower(), language.strip().lower())
        if f"<|{code}|>" not in (self._languages or ["<|en|>"]):
            raise WorkbenchError(
                f"The model does not know the language '{language}'. Give its name in English or "
                "its code, such as German or de."
            )
        return str(code)

    def transcribe(
        self, samples: np.ndarray, language: str, hint: Hint, closely: bool = False
    ) -> Transcript:
        """The hint makes its words likelier. The figures and times are those without it."""
        key = hashlib.sha256(samples.tobytes()).digest(), language, hint, closely
        if key not in self._heard:  # previews ask for the same again and again
            if len(self._heard) >= _MOST_KEPT:
                del self._heard[next(iter(self._heard))]
            self._heard[key] = self._transcribe(samples, language, hint, closely)
        return self._heard[key]

    def _transcribe(
        self, samples: np.ndarray, language: str, hint: Hint, closely: bool
    ) -> Transcript:
        seconds = len(samples) / SPEECH_RATE_HZ
        start = [self._token("startoftranscript")]
        if self._languages:
            start += [self._token(language), self._token("transcribe")]
        start.append(self._token("notimestamps"))
        hinted = self._tokens(hint.text)[:_MOST_HINT_TOKENS]
        with self._torch.inference_mode():
            encoded = self._encode(samples, _FULL_INPUT_S if closely else _SHORTEST_INPUT_S)
            opening = self._scores(self._decode(encoded, start), len(start))
            no_speech = float(opening[0].softmax(-1)[self._no_speech])
            if is_noise(no_speech, self._text([int(opening[-1, : self._end + 1].argmax())])):
                return Transcript((), no_speech)
            before = [self._token("startofprev"), *hinted, *start]
            most = 6 + round(_TOKENS_PER_S * seconds)
            said, score = self._search(encoded, before, hint, most)
            is_torn = closely and not hint.words.issuperset(parts_of(self._text(said)))
            others = self._others(encoded, before, hint, score, most) if is_torn else ()
            words = self._words(encoded, start, said, seconds) if said else ()
        return Transcript(words, no_speech, others)

    def _token(self, name: str) -> int:
        return int(self._tokenizer.convert_tokens_to_ids(f"<|{name}|>"))

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(f" {text}", add_special_tokens=False))

    def _encode(self, samples: np.ndarray, shortest_s: int) -> Any:
        seconds = max(shortest_s, len(samples) // SPEECH_RATE_HZ + _SILENCE_AFTER_S)
        mel = self._mel(
            samples,
            sampling_rate=SPEECH_RATE_HZ,
            max_length=seconds * SPEECH_RATE_HZ,
            return_tensors="pt",
        ).input_features
        encoder, gelu = self._net.model.encoder, self._torch.nn.functional.gelu
        hidden = gelu(encoder.conv2(gelu(encoder.conv1(mel)))).permute(0, 2, 1)
        hidden = hidden + encoder.embed_positions.weight[: hidden.shape[1]]
        for layer in encoder.layers:
            output = layer(hidden, None)
            hidden = output[0] if isinstance(output, tuple) else output
        return encoder.layer_norm(hidden)

    def _decode(self, encoded: Any, tokens: list[int], **options: Any) -> Any:
        ids = self._torch.tensor([tokens])
        return self._net.model.decoder(input_ids=ids, encoder_hidden_states=encoded, **options)

    def _scores(self, output: Any, last: int) -> Any:
        return self._net.proj_out(output.last_hidden_state[0, -last:])

    def _search(
        self, encoded: Any, start: list[int], hint: Hint, most: int
    ) -> tuple[list[int], float]:
        """Greedy. With the logarithm of the transcript's chance."""
        penalties = self._opens_word * _STRANGE_WORD
        penalties[[tokens[0] for tokens in self._spellings(hint)]] = 0
        penalties[[t for t in self._config.suppress_tokens or () if t < self._end]] = math.inf
        said: list[int] = []
        memory: dict[str, Any] = {}
        score = 0.0
        while len(said) < most:
            step = self._decode(encoded, said[-1:] or start, use_cache=True, **memory)
            memory, chances = _memory_of(step), self._chances(step)[0]
            token = int((chances - penalties).argmax())
            score += float(chances[token])
            if token == self._end:
                break
            said.append(token)
            for length in range(2, len(said) // 2 + 1):
                if said[-length:] == said[-2 * length : -length]:  # it has begun to loop
                    return said[:-length], score
        return said, score

    def _others(
        self, encoded: Any, start: list[int], hint: Hint, score: float, most: int
    ) -> tuple[str, ...]:
        """Sentences of the hint's words that score nearly as high."""
        opening = self._decode(encoded, start, use_cache=True)
        memory, tensor = _memory_of(opening), self._torch.tensor
        (cache,) = memory.values()
        cache.reorder_cache(tensor([0] * beam.WIDTH))
        wide = encoded.expand(beam.WIDTH, -1, -1)

        def step(rows: list[int], tokens: list[int]) -> np.ndarray:
            spare = [0] * (beam.WIDTH - len(rows))  # so that the sound's large cache stays as it is
            cache.self_attention_cache.reorder_cache(tensor(rows + spare))
            ids = tensor(tokens + spare)[:, None]
            output = self._net.model.decoder(
                input_ids=ids, encoder_hidden_states=wide, use_cache=True, **memory
            )
            return np.asarray(self._chances(output).numpy())

        words = [*self._spellings(hint), [self._comma], [self._full_stop]]
        lexicon, least = beam.Lexicon(words, self._end), score - _NEARLY_AS_LIKELY
        found = beam.likeliest(self._chances(opening).numpy(), step, lexicon, least, most)
        return tuple(self._text(list(sentence.tokens)).strip() for sentence in found)

    def _spellings(self, hint: Hint) -> list[list[int]]:
        return [self._tokens(form) for word in hint.words for form in (word, word.capitalize())]

    def _chances(self, output: Any) -> Any:
        """Of each row's next token, as logarithms."""
        scores = self._net.proj_out(output.last_hidden_state[:, -1])
        return scores[:, : self._end + 1].log_softmax(-1)

    def _words(
        self, encoded: Any, start: list[int], said: list[int], seconds: float
    ) -> tuple[Word, ...]:
        output = self._decode(encoded, start + said[:-1], output_attentions=True, use_cache=False)
        scores = self._scores(output, len(said))[:, : self._end + 1]
        scores[:, self._comma] -= 100  # a comma left out makes no word doubtful
        chances = scores.log_softmax(-1).numpy()
        surprises, rivals = -chances[range(len(said)), said], chances.argmax(axis=1).tolist()
        looks = [output.cross_attentions[layer][0, head] for layer, head in self._heads]
        gaze = self._torch.stack(looks).mean(0).numpy()
        times = _times(gaze[-len(said) :, : math.ceil(seconds / _FRAME_S)])
        pieces = [self._text([token]) for token in said]
        firsts = [i for i, piece in enumerate(pieces) if not i or piece.startswith(" ")]
        words = []
        for first, stop in pairwise([*firsts, len(said)]):
            voiced = [i for i in range(first, stop) if pieces[i].strip(" .,!?-")] or [first]
            text, rival = self._text(said[first:stop]), self._text(rivals[first : first + 1])
            surprise = float(surprises[voiced].sum())
            words.append(
                Word(text.strip(), times[voiced[0]], times[voiced[-1]], surprise, rival.strip())
            )
        return tuple(word for word in words if word.text)

    def _text(self, tokens: list[int]) -> str:
        return str(self._tokenizer.decode(tokens, clean_up_tokenization_spaces=False))


def _memory_of(output: Any) -> dict[str, Any]:
    """Within version 5, transformers changed its name."""
    return {key: output[key] for key in output if key in ("cache", "past_key_values")}


def _times(gaze: np.ndarray) -> list[float]:
    """For each token a moment, in order, so that together they draw the most attention."""
    kernel = np.hanning(min(9, gaze.shape[1]))
    totals = np.array([np.convolve(row, kernel, "same") for row in gaze])
    for index in range(1, len(totals)):
        totals[index] += np.maximum.accumulate(totals[index - 1])
    frames = [len(totals[0]) - 1]
    for row in totals[::-1]:
        frames.append(int(row[: frames[-1] + 1].argmax()))
    return [frame * _FRAME_S for frame in frames[:0:-1]]
