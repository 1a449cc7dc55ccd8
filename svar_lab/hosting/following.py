"""What the user has changed on one page, as an ordinary link to another.

Changes travel by topic, oldest first, so that a page without some control does not lose its value.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn

from svar_core.errors import SvarError
from svar_core.runtime.jobs import Job
from svar_lab.hosting.replies import Question
from svar_lab.jobs.runner import Runner
from svar_lab.kit import NothingToShowError, Page, Several, Visit
from svar_lab.kit.form import TAB_WIDE, State
from svar_lab.kit.links import query_of
from svar_lab.kit.page import NotReadyError

Texts = Mapping[str, str]

_USUAL = "*"
"""In a list, it stands for the entries that the page has by default."""


class _Rehearsal(Visit):
    """Checks a page's first job against the limits, and computes nothing."""

    def run(self, job: Job[Any], *digest: Any, **how: Any) -> NoReturn:
        self.admit(job)
        raise NotReadyError


@dataclass(frozen=True)
class Follower:
    """One tab on its way between pages. The question holds the state of the page that it leaves."""

    question: Question
    runner: Runner

    def leaving(self, page: Page, arrived: Texts, carried: Texts) -> dict[str, str]:
        """`carried`, and whatever has changed since the page opened with the state `arrived`."""
        now, changes = self.question.state, dict(carried)
        topics = self._rehearse(page, arrived).topics | self._rehearse(page, now).topics
        for key, topic in topics.items():
            if (text := now.get(key, "")) == arrived.get(key, ""):
                continue
            before = changes.pop(topic.name, "") or _USUAL
            if topic.one_of_several and text:
                text = ",".join(dict.fromkeys([text, *before.split(",")]))
            changes[topic.name] = text
        return changes

    def arriving(self, page: Page, carried: Texts) -> State:
        """The page with every carried value that it can use. The others stay behind in silence."""
        taken: dict[str, str] = {}
        tried: set[tuple[str, str]] = set()
        while True:
            state = self._rehearse(page, taken)
            faulty = state.dropped | {key for key, one in state.fields.items() if one.error}
            if faulty & taken.keys():
                taken = {key: text for key, text in taken.items() if key not in faulty}
            # A value may bring further controls with it, as an economy does its parameters.
            elif fresh := _untried(state, carried, tried):
                tried |= fresh.items()
                taken |= fresh
            elif state.refusal and taken:
                del taken[self._obstacle(page, state, taken)]
            else:
                return state

    def _obstacle(self, page: Page, state: State, taken: Texts) -> str:
        """The value to give up so that the page works. The economy comes first, and goes last."""
        suspects = [key for key in reversed(state.fields) if key in taken] or list(taken)
        for suspect in suspects:
            others = {key: text for key, text in taken.items() if key != suspect}
            if not self._rehearse(page, others).refusal:
                return suspect
        return suspects[0]

    def _rehearse(self, page: Page, settings: Texts) -> State:
        """The controls, with the refusal that the first view would end in."""
        question = self.question
        shared = {key: text for key, text in question.state.items() if key.startswith(TAB_WIDE)}
        state = State({**shared, **settings}, tab=question.private)
        visit = _Rehearsal(state, question.private, self.runner, question.visitor)
        view = next((one for one in page.views if one.name == page.opens_on), page.views[0])
        try:
            with suppress(NotReadyError, NothingToShowError):
                setup = page.controls(visit)
                if not state.refusal:
                    view.cards(visit, setup)
        except SvarError as error:
            state.refusal = error
        return state


def opening_of(state: State, carried: Texts) -> dict[str, Any]:
    """The link, and what the tab keeps beside it. Private values travel only in the latter."""
    private = {key: state.given[key] for key in state.private & {*state.topics} & {*state.given}}
    return {
        "query": query_of(state.link),
        "state": state.link | private,
        "private": private,
        "following": list(state.topics),
        "carried": carried,
    }


def _untried(state: State, carried: Texts, tried: set[tuple[str, str]]) -> dict[str, str]:
    offers = {
        key: next((one for one in _readings(state, key, carried) if (key, one) not in tried), "")
        for key in state.topics
        if key not in state.given
    }
    return {key: text for key, text in offers.items() if text}


def _readings(state: State, key: str, carried: Texts) -> Iterator[str]:
    """The texts that the latest change may mean for this control, the best first."""
    topic, option = state.topics[key], state.fields[key].option
    names = {topic.name, *topic.also}
    text = next((carried[name] for name in reversed([*carried]) if name in names), "")
    if topic.one_of_several:
        yield from (word for word in text.split(",") if word != _USUAL)
    elif isinstance(option, Several) and text:
        words = text.replace(_USUAL, option.to_text(option.default)).split(",")
        yield ",".join(words)
        yield ",".join(word for word in words if word in dict(option.choices))
    else:
        yield text
