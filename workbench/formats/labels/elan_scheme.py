"""The tiers and vocabularies of an ELAN document (.eaf) or template (.etf)."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from workbench.formats.errors import problem
from workbench.formats.labels.documents import parse_xml, read_document
from workbench.formats.labels.eaf import COMMENT_TYPE, POINTS_PROPERTY, is_eaf
from workbench.model.names import tidy_name
from workbench.model.scheme import Scheme, Tier

_MOST_TEXTS = 50  # on a tier without a vocabulary; more are a transcript, not labels


def read_elan_scheme(path: Path) -> tuple[Scheme, list[str]]:
    """With notes on what was left out. Only names are read, so the labels have no keys yet."""
    text, notes = read_document(path)
    if not is_eaf(text):
        raise problem(path, "this is not an ELAN file", "Choose an .eaf or .etf file")
    root = parse_xml(path, text)
    vocabularies = {
        element.get("CV_ID", ""): _entries(element) or _linked(path, root, element, notes)
        for element in root.findall("CONTROLLED_VOCABULARY")
    }
    vocabulary_of = {
        kind.get("LINGUISTIC_TYPE_ID"): kind.get("CONTROLLED_VOCABULARY_REF", "")
        for kind in root.findall("LINGUISTIC_TYPE")
    }
    points = set(root.findtext(f"HEADER/PROPERTY[@NAME='{POINTS_PROPERTY}']", "").split())
    tiers, attached = [], set()
    for element in root.findall("TIER"):
        if element.get("LINGUISTIC_TYPE_REF") == COMMENT_TYPE:
            continue
        name = tidy_name(element.get("TIER_ID", ""))
        attached.add(vocabulary := vocabulary_of.get(element.get("LINGUISTIC_TYPE_REF"), ""))
        annotations = element.findall("ANNOTATION/*")
        texts = {tidy_name(a.findtext("ANNOTATION_VALUE", "")): None for a in annotations}
        labels = vocabularies.get(vocabulary) or list(texts)
        if not vocabularies.get(vocabulary) and len(labels) > _MOST_TEXTS:
            notes.append(f"'{name}' has {len(labels)} different texts, so it comes without labels.")
            labels = []
        are_points = {a.get("ANNOTATION_ID") in points for a in annotations} == {True}
        if name and (labels or name != "default"):  # ELAN puts that one in every file
            tiers.append(Tier(name, points=are_points).including(filter(None, labels)))
    for name, labels in vocabularies.items():
        if labels and name not in attached and all(tier.name != name for tier in tiers):
            tiers.append(Tier(name).including(filter(None, labels)))
    if not tiers:
        raise problem(path, "it has no tiers or vocabularies of its own", "Choose another file")
    return Scheme(tuple(tiers)), notes


def _entries(vocabulary: Element) -> list[str]:
    """Since version 2.8 an entry has a value for each language. The main one is listed first."""
    described = vocabulary.find("DESCRIPTION")
    language = None if described is None else described.get("LANG_REF")
    texts = [entry.text or "" for entry in vocabulary.findall("CV_ENTRY")]
    for entry in vocabulary.findall("CV_ENTRY_ML"):
        values = {v.get("LANG_REF"): v.text for v in entry.findall("CVE_VALUE") if v.text}
        texts.append(values.get(language) or next(iter(values.values()), ""))
    return list(map(tidy_name, texts))


def _linked(path: Path, root: Element, vocabulary: Element, notes: list[str]) -> list[str]:
    """An external vocabulary is looked for beside the file. Its address is never followed."""
    links = {link.get("EXT_REF_ID"): link.get("VALUE") for link in root.findall("EXTERNAL_REF")}
    if not (address := links.get(vocabulary.get("EXT_REF"))):
        return []
    name, wanted = unquote(address).replace("\\", "/").rpartition("/")[2], vocabulary.get("CV_ID")
    if (beside := path.parent / name).suffix.lower() == ".ecv" and beside.is_file():
        for other in parse_xml(beside, read_document(beside)[0]).findall("CONTROLLED_VOCABULARY"):
            if other.get("CV_ID") == wanted:
                return _entries(other)
    notes.append(f"The vocabulary '{wanted}' is in {name}. Put that file beside this one.")
    return []
