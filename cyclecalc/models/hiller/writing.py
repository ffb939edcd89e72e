"""One set as the text of a deck."""

from collections.abc import Iterable, Mapping

from cyclecalc.deck.writing import Draft
from cyclecalc.models.hiller.variables import GROUP_OF


def write_set(texts: Mapping[str, str], title: str = "", comments: Iterable[str] = ()) -> str:
    """`texts` are the spelt values, by variable. Each goes to its own group."""
    drafts = {"COEF": Draft("COEF", title), "PARAM": Draft("PARAM")}
    for comment in comments:
        drafts["COEF"].comment(comment)
    return "".join(
        draft.text({key: texts[key] for key in GROUP_OF if key in texts and GROUP_OF[key] == group})
        for group, draft in drafts.items()
    )
