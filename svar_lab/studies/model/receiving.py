"""What a tab keeps of the files, zip or text that a visitor brings. No path is ever opened."""

from collections import ChainMap
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

import svar_core as sv
from svar_core.data.limits import MAX_BYTES
from svar_core.data.mat_files import is_mat
from svar_core.model_files.archives import Bundle
from svar_core.model_files.folder import STEADY_STATE_PLACES, Folder
from svar_core.model_files.model import from_folder
from svar_core.model_files.results import ResultsModel
from svar_core.model_files.text import decode
from svar_core.text import listed
from svar_lab.kit.uploads import Inbox, Receipt, Upload, file_name
from svar_lab.studies.model.texts import (
    DRAFT,
    EXAMPLE_KEYS,
    MODEL,
    OWN,
    OWN_KEYS,
    PARSING,
    ModelText,
    held,
)

_NEVER_A_MODEL = (".m", ".inc")


def receive(upload: Upload) -> Receipt:
    """Text with a fault opens in the editor, and the model in use stays until it is mended."""
    with PARSING.place():
        new = _assembled(upload)
    entry = new.entry()
    try:
        new.parse()
    except sv.SvarError:
        if new.results:
            raise
        return Receipt({DRAFT: entry}, {"view": "file"})
    # A slider would hide a value edited in the file. The choices outlast an edit, not a new file.
    stale = f"{OWN_KEYS}.*" if upload.typed else f"{OWN_KEYS}*"
    changes = {stale: None, f"{EXAMPLE_KEYS}*": None, "source": OWN}
    return Receipt({MODEL: entry, DRAFT: None}, changes)


def _assembled(upload: Upload) -> ModelText:
    """A model keeps its companions when it comes again, and further ones may follow it."""
    bundle = Bundle({one.name: one.content for one in (upload, *upload.others)})
    earlier = [one for entry in (DRAFT, MODEL) if (one := held(upload.tab, entry))]
    name = upload.name if upload.typed else bundle.model()
    for model in earlier:
        # What looks like a model may be the part that an earlier one includes.
        other = not (model.results or upload.typed or file_name(name or "") == model.file_name)
        if other and (joined := _with_more(model, bundle, [name] if name else bundle)):
            return joined
    if not name:
        if list(bundle) != [upload.name] or upload.name.lower().endswith(_NEVER_A_MODEL):
            raise sv.ModelError(
                f"No model here asks for {listed(list(bundle) or ['it'], most=4)}. Give the .mod "
                "file together with its other files."
            )
        name = upload.name
    content, short = bundle[name], file_name(name)
    if is_mat(content):
        return ModelText(short, "", results=ResultsModel(content).content)
    if not (text := decode(content)).strip():
        raise sv.ModelError("It is empty. Give a Dynare .mod file or state-space text.")
    kept = next((one.companions for one in earlier if one.file_name == short), ())
    model = ModelText(short, text, companions=kept)
    if len(bundle) == 1:
        return model
    # A zip is the whole folder, so nothing older joins it.
    whole = len(bundle) > len(bundle.loose)
    return _with(replace(model, companions=()) if whole else model, bundle, name)[0]


def _with_more(model: ModelText, bundle: Bundle, new: Iterable[str]) -> ModelText | None:
    """The model with these companions, unless it asks for none of the `new` ones."""
    joined, asked_for = _with(model, bundle, model.file_name)
    names = {PurePosixPath(name).name.lower() for name in new}
    return joined if names & {PurePosixPath(name).name.lower() for name in asked_for} else None


def _with(model: ModelText, bundle: Bundle, name: str) -> tuple[ModelText, list[str]]:
    """It keeps the files that it asks for and, if there is room, the others that came loose."""
    loose = {one: bundle[one] for one in bundle.loose if one != name}
    replaced = {PurePosixPath(one).name.lower() for one in bundle}
    older = {n: one for n, one in model.companions if PurePosixPath(n).name.lower() not in replaced}
    folder = Folder(ChainMap(bundle.beside(name), older))  # type: ignore[arg-type]
    # Looked for first: a fault could end the reading before it, and it would never be missed.
    folder.find(*(f"{place}{model.name}_steadystate.m" for place in STEADY_STATE_PLACES))
    with suppress(sv.SvarError):
        from_folder(model.text.encode(), model.name, folder)
    spare = {n: one for n, one in (older | loose).items() if one not in folder.used.values()}
    with suppress(sv.LimitError):
        full = replace(model, companions=tuple((folder.used | spare).items()))
        full.entry()
        return full, list(folder.used)
    return replace(model, companions=tuple(folder.used.items())), list(folder.used)


INBOX = Inbox("model", MAX_BYTES, receive, queued=False, with_tab=(MODEL, DRAFT))
DISCARD_DRAFT = Receipt({DRAFT: None})
FORGET = Receipt({MODEL: None, DRAFT: None}, {f"{OWN_KEYS}*": None, "source": None})
