"""Turn a call's arguments into a method and checked options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from typing import Any, Generic, Self, TypeVar, cast

from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.methods.core.registry import bootstrap_methods
from sm_whitenoise.methods.user_defined import UserDefined
from sm_whitenoise.support.arguments import check_choice, check_flags, check_signif, reject_unused

AnyMethod = TypeVar("AnyMethod", bound=Method, covariant=True)

DEFAULT_FOR_ONE, DEFAULT_FOR_SEVERAL = "maxcorr", "omnibus"


@dataclass(frozen=True, eq=False)
class Options(Generic[AnyMethod]):
    """A method, and the options common to all, past every check that does not need the data."""

    method: AnyMethod
    correct: bool = True
    demean: bool = True
    squared: bool = False
    signif: float = 0.05
    joint: bool = False
    method_was_chosen: bool = True

    def __post_init__(self) -> None:
        check_flags(
            correct=self.correct, demean=self.demean, squared=self.squared, joint=self.joint
        )
        self.method.check_options(check_signif(self.signif))

    def expand(self, data: object) -> ResidualExpansion:
        """Return the expansion of the input, read as these options ask."""
        return expand(data, self.demean, joint=self.joint)

    def suited_to(self, expansion: ResidualExpansion) -> Self:
        """Return the options with the default method for this input, if none was chosen."""
        if self.method_was_chosen or expansion.names is None:
            return self
        given = {name: getattr(self.method, name) for name in self.method.option_names({})}
        choice = choose_bootstrap_method(DEFAULT_FOR_SEVERAL)
        method = choice.with_options(given | {"signif": self.signif}).method
        return replace(self, method=cast(AnyMethod, method), method_was_chosen=True)


_COMMON = frozenset(field.name for field in fields(Options)) - {"method", "method_was_chosen"}


@dataclass(frozen=True)
class Choice(Generic[AnyMethod]):
    """A method that has been chosen, but not yet given its options."""

    label: str
    cls: type[AnyMethod]
    build: Callable[..., AnyMethod]
    was_chosen: bool = True

    def option_names(self, given: Mapping[str, object]) -> set[str]:
        """Return the options that it takes."""
        ignored = {"correct"} if self.cls.estimation == "ignores" else set()
        return self.cls.option_names(given) | (_COMMON - ignored)

    def with_options(self, given: Mapping[str, object]) -> Options[AnyMethod]:
        """Return the checked options, refusing any that is set but does not apply."""
        own = self.cls.option_names(given)
        unused = {name: given[name] for name in given if name not in own and name not in _COMMON}
        reject_unused(f"to method={self.label!r}", **unused)
        method = self.build(**{name: given[name] for name in given if name in own})
        common: dict[str, Any] = {name: given[name] for name in given if name in _COMMON}
        return Options(method, **common, method_was_chosen=self.was_chosen)


def choose_bootstrap_method(method: object) -> Choice[BootstrapMethod]:
    """Return the method of this name, a user's function as one, or the default."""
    named = bootstrap_methods()
    if not callable(method):
        name = DEFAULT_FOR_ONE if method is None else check_choice("method", method, named)
        return Choice(name, named[name], named[name], was_chosen=method is not None)
    name = getattr(method, "__name__", type(method).__name__)
    name = f"user's {name}" if name in named else name
    return Choice(name, UserDefined, partial(UserDefined, function=method, function_name=name))


def bootstrap_options(arguments: Mapping[str, object]) -> Options[BootstrapMethod]:
    """Return the options of `whitenoise_test` that are among a public function's arguments."""
    names = _bootstrap_option_names()
    given = {name: value for name, value in arguments.items() if name in names}
    return choose_bootstrap_method(arguments.get("method")).with_options(given)


@cache
def _bootstrap_option_names() -> frozenset[str]:
    return _COMMON.union(*(cls.option_names({}) for cls in bootstrap_methods().values()))


def check_method_suits(
    function: str, method: BootstrapMethod, suits: Callable[[type[BootstrapMethod]], bool]
) -> None:
    """Refuse a method that a function cannot use, and name those that it can."""
    if not suits(type(method)):
        valid = " or ".join(
            repr(name) for name, cls in sorted(bootstrap_methods().items()) if suits(cls)
        )
        raise WhiteNoiseError(
            f"For {function}, method must be {valid}; got {method.label!r}. "
            "whitenoise_test runs the other statistics."
        )
