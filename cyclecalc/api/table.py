"""Columns of equal length, as the Python API shows them."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, NoReturn

from numpy.typing import NDArray

from cyclecalc.api.arguments import FilePath, path_of
from cyclecalc.api.contents import Contents
from cyclecalc.api.notebook import table_html
from cyclecalc.api.storing import Pickled, anchored, saving
from cyclecalc.core.errors import Diagnostic, count, suggest
from cyclecalc.core.formats import format_of
from cyclecalc.output.rows import Rows
from cyclecalc.output.sheet import Sheet


# It is a dictionary because pandas takes no other mapping for a table of columns.
class Table(Pickled, dict[str, NDArray[Any]]):
    """A mapping from the CSV's column names to arrays of equal length."""

    def __init__(
        self, contents: Contents, model: str, warnings: Iterable[Diagnostic], sources: Iterable[str]
    ) -> None:
        super().__init__(contents.columns())
        self._contents, self._sources = contents, anchored(sources)
        self.model = model
        self.warnings: tuple[str, ...] = tuple(map(str, warnings))
        self.about: Mapping[str, Any] = deepcopy(contents.about)

    @staticmethod
    def _of(sheet: Sheet, sources: Iterable[str]) -> "Table":
        contents = Contents([Rows(len(sheet.rows), sheet.cells())], sheet.head(), sheet.key)
        return Table(contents, sheet.model, sheet.warnings, sources)

    def save(self, path: FilePath) -> None:
        """Write a file whose extension picks the format, as `-o` does."""
        format = format_of(path_of("path", path), "printout")
        with saving(path, self._sources) as stream:
            self._contents.write(format, stream)

    def __missing__(self, name: str) -> NoReturn:
        with_unit = [column for column in self if column.startswith(f"{name}_")]
        hint = f" Did you mean {with_unit[0]}?" if with_unit else suggest(str(name), self)
        raise KeyError(f"there is no column {name}.{hint}")

    def _refuse_change(self, *arguments: Any, **named: Any) -> NoReturn:
        raise TypeError("results cannot be changed. Copy them with dict() or pandas.DataFrame().")

    __setitem__ = __delitem__ = __ior__ = _refuse_change
    clear = pop = popitem = setdefault = update = _refuse_change

    def _caption(self) -> str:
        rows = count(sum(part.size for part in self._contents.parts), "row")
        return type(self).__name__ + (f" of model {self.model}" if self.model else "") + f": {rows}"

    def __repr__(self) -> str:
        return f"<{self._caption()}>"

    def _repr_html_(self) -> str:
        return table_html(self, self._caption(), self.warnings)

    def __reduce__(self) -> tuple[Any, ...]:
        # A dictionary is otherwise restored item by item, which this one refuses.
        return dict.__new__, (type(self),), self.__getstate__()

    def _state(self) -> dict[str, Any]:
        return vars(self) | {"_contents": self._contents.plain(), "columns": dict(self)}

    def _restore(self, state: dict[str, Any]) -> None:
        dict.update(self, state.pop("columns"))
        vars(self).update(state, _contents=Contents.from_plain(state["_contents"]))
