"""Whisper on one short utterance at a time.

Its own `generate` pads each to 30 s, which takes several times as long, and gives no way to judge
a hinted transcript without the hint. So the encoder and a greedy search are run from here.
"""

from __future__ import annotations

import hashlib
import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from workbench.plugin import Job, WorkbenchError, import_lock
from workbench_plugins.voice.model_files import HOW_TO_INSTALL, folder_of, has_extra
from workbench_plugins.voice.transcript import Hint, Transcript, Word, is_noise
from workbench_plugins.voice.utterances import SPEECH_RATE_HZ

_FRAME_S = 0.02  # of the encoder's output
_SHORTEST_INPUT_S, _SILENCE_AFTER_S = 5, 3  # with less, it repeats itself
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
        pieces = self._tokenizer.convert_ids_to_tokens(list(range(self._end + 1)))
        self._opens_word = torch.tensor([piece.startswith("Ġ") for piece in pieces]).float()
        self._comma = pieces.index(",")
        self._languages: dict[str, int] = getattr(config, "lang_to_id", None) or {}
        self._heard: dict[tuple[bytes, str, Hint], Transcript] = {}

    def code_of(self, language: str) -> str:
        """From a language's name in English, or its code."""
        code = self._codes.get(language.strip().lower(), language.strip().lower())
        if f"<|{code}|>" not in (self._languages or ["<|en|>"]):
            raise WorkbenchError(
                f"The model does not know the language '{language}'. Give its name in English or "
                "its code, such as German or de."
            )
        return str(code)

    def transcribe(self, samples: np.ndarray, language: str, hint: Hint) -> Transcript:
        """The hint makes its words likelier. The figures and times are those without it."""
        key = hashlib.sha256(samples.tobytes()).digest(), language, hint
        if key not in self._heard:  # previews ask for the same again and again
            if len(self._heard) >= _MOST_KEPT:
                del self._heard[next(iter(self._heard))]
            self._heard[key] = self._transcribe(samples, language, hint)
        return self._heard[key]

    def _transcribe(self, samples: np.ndarray, language: str, hint: Hint) -> Transcript:
        seconds = len(samples) / SPEECH_RATE_HZ
        start = [self._token("startoftranscript")]
        if self._languages:
            start += [self._token(language), self._token("transcribe")]
        start.append(self._token("notimestamps"))
        hinted = self._tokens(hint.text)[:_MOST_HINT_TOKENS]
        with self._torch.inference_mode():
            encoded = self._encode(samples)
            opening = self._scores(self._decode(encoded, start), len(start))
            no_speech = float(opening[0].softmax(-1)[self._no_speech])
            if is_noise(no_speech, self._text([int(opening[-1, : self._end + 1].argmax())])):
                return Transcript((), no_speech)
            before = [self._token("startofprev"), *hinted, *start]
            said = self._search(encoded, before, hint, 6 + round(_TOKENS_PER_S * seconds))
            words = self._words(encoded, start, said, seconds) if said else ()
        return Transcript(words, no_speech)

    def _token(self, name: str) -> int:
        return int(self._tokenizer.convert_tokens_to_ids(f"<|{name}|>"))

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(f" {text}", add_special_tokens=False))

    def _encode(self, samples: np.ndarray) -> Any:
        seconds = max(_SHORTEST_INPUT_S, len(samples) // SPEECH_RATE_HZ + _SILENCE_AFTER_S)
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

    def _scores(self, output: Any, last: int = 1) -> Any:
        return self._net.proj_out(output.last_hidden_state[0, -last:])

    def _search(self, encoded: Any, start: list[int], hint: Hint, most: int) -> list[int]:
        penalties = self._opens_word * _STRANGE_WORD
        forms = (form for word in hint.words for form in (word, word.capitalize()))
        penalties[[self._tokens(form)[0] for form in forms]] = 0
        penalties[[t for t in self._config.suppress_tokens or () if t < self._end]] = math.inf
        said: list[int] = []
        memory: dict[str, Any] = {}
        while len(said) < most:
            step = self._decode(encoded, said[-1:] or start, use_cache=True, **memory)
            # Within version 5, transformers changed its name.
            memory = {key: step[key] for key in step if key in ("cache", "past_key_values")}
            token = int((self._scores(step)[0, : self._end + 1] - penalties).argmax())
            if token == self._end:
                break
            said.append(token)
            for length in range(2, len(said) // 2 + 1):
                if said[-length:] == said[-2 * length : -length]:  # it has begun to loop
                    return said[:-length]
        return said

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
