"""Pairs the files of two folders by their names, for `diff`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cyclecalc.cli.folders import DECKS, PRINTOUTS, Skipped, require_some, select, survey
from cyclecalc.cli.sources import RESULT_EXTENSIONS, SCAN_EXTENSIONS, Source, join_pages, told_apart
from cyclecalc.core.files import Content, identity

Pair = tuple[Source, Source]


class Paired(NamedTuple):
    pairs: list[Pair]
    unpaired: list[Source]
    skipped: Skipped


def pair_folders(a: str, b: str, recursive: bool = False) -> Paired:
    """Files of one stem and subfolder. One folder, given twice, pairs decks with outputs."""
    skipped = Skipped(recursive)
    is_one = identity(a) == identity(b)
    in_a = survey(a, skipped, leave_out=b)
    in_b = survey(b, Skipped(recursive) if is_one else skipped, leave_out=a)
    results = _tell_others(in_a, recursive) | _tell_others(in_b, recursive)
    left = require_some(in_a, DECKS if is_one else DECKS + PRINTOUTS, a, recursive)
    right = require_some(in_b, PRINTOUTS if is_one else DECKS + PRINTOUTS, b, recursive)
    files = in_a if is_one else in_a | in_b
    skipped.files += map(str, select(files, [Content.OTHER]))
    texts = select(files, [Content.DECK, Content.PRINTOUT])
    left, right = (join_pages(told_apart(side), texts) for side in (left, right))

    pairs = _pairs(left, right)
    paired = {source for pair in pairs for source in pair}
    unpaired = [source for source in (*left, *right) if source not in paired]
    if pairs and not any(source.ends_in(SCAN_EXTENSIONS) for source in paired):
        # Where no scan has a partner, they are the pictures and reports that lie in any folder.
        skipped.files += [p for s in unpaired if s.ends_in(SCAN_EXTENSIONS) for p in s.paths]
        unpaired = [source for source in unpaired if not source.ends_in(SCAN_EXTENSIONS)]
    printouts = {source.paths for source in select(files, PRINTOUTS)} - results
    has_results = any(source.paths in results for source in paired)
    if pairs and (not has_results or any(source.paths in printouts for source in paired)):
        # Beside printouts, or with no partner at all, results are the studies of some other day.
        skipped.files += [str(source) for source in unpaired if source.paths in results]
        unpaired = [source for source in unpaired if source.paths not in results]
    return Paired(sorted(pairs), unpaired, skipped)


def _tell_others(files: dict[Source, Content], recursive: bool) -> set[tuple[str, ...]]:
    """Count results and the printouts of networks among the printouts. Gives the results' paths."""
    from cyclecalc.archive.telling import holds_points, is_network_printout

    results = set()
    for file in select(files, [Content.OTHER]):
        if (recursive or file.ends_in(RESULT_EXTENSIONS)) and holds_points(file.paths[0]):
            files[file] = Content.PRINTOUT
            results.add(file.paths)
        elif recursive and is_network_printout(file.paths[0]):
            files[file] = Content.PRINTOUT
    return results


def _whole_name(source: Source) -> str:
    return (source.stem + source.extension).casefold()


def _stem(source: Source) -> str:
    return source.stem.casefold()


def _first_part(source: Source) -> str:
    """This pairs x.scan.txt with x.inp."""
    return _stem(source).partition(".")[0]


def _pairs(left: Sequence[Source], right: Sequence[Source]) -> list[Pair]:
    """The closest likeness goes first. A looser one serves only a file that is still alone."""
    versions = [Counter((s.subfolder, _whole_name(s)) for s in side) for side in (left, right)]

    def same_version(a: Source, b: Source) -> bool:
        return a.version == b.version

    def no_other_version(a: Source, b: Source) -> bool:
        return all(
            versions[n][source.subfolder, _whole_name(source)] == 1
            for n, source in enumerate((a, b))
        ) or not (a.version and b.version)

    pairs: list[Pair] = []
    for versions_fit in (same_version, no_other_version):
        for likeness in (_whole_name, _stem, _first_part):
            paired = {source for pair in pairs for source in pair}
            pairs += [
                pair
                for pair in _alike(left, right, likeness)
                if versions_fit(*pair) and not paired.issuperset(pair)
            ]
    return pairs


def _alike(
    left: Sequence[Source], right: Sequence[Source], likeness: Callable[[Source], str]
) -> list[Pair]:
    candidates = defaultdict(list)
    for b in right:
        candidates[b.subfolder, likeness(b)].append(b)
    pairs = [(a, b) for a in left for b in candidates[a.subfolder, likeness(a)]]
    if likeness is _first_part:  # x.1.inp and x.2.out have nothing to do with each other
        return [(a, b) for a, b in pairs if _first_part(a) in (_stem(a), _stem(b))]
    return pairs
