import copy
import pickle

import pytest

import infoset
from infoset import BASIC, DTD, EXTERNAL_DECLARATIONS, FULL, ID, Check, InfoClass, Profile, Stage

FOUR = (BASIC, ID, EXTERNAL_DECLARATIONS, FULL)


def unchanged(document):
    return document


class Anything:
    def validate(self, document):
        return infoset.Report(True)


@pytest.mark.parametrize("draft", [2010, 2011])
def test_early_drafts_have_other_names_for_the_same_four(draft):
    names = ("minimum", "basic", "modest", "recommended")
    assert tuple(Profile.named(name, draft=draft) for name in names) == FOUR


@pytest.mark.parametrize("draft", [None, 2012, 2014])
def test_later_texts_have_the_names_of_the_note(draft):
    names = ("basic", "ID", "external declarations", "full")
    assert tuple(Profile.named(name, draft=draft) for name in names) == FOUR


def test_an_early_name_needs_no_year_unless_it_is_basic():
    names = ("basic", "minimum", "modest", "recommended")
    assert [Profile.named(name) for name in names] == [BASIC, BASIC, EXTERNAL_DECLARATIONS, FULL]


@pytest.mark.parametrize(("name", "draft"), [("ful", None), ("full", 2011), ("basic", 1999)])
def test_unknown_name_or_draft_lists_the_choices(name, draft):
    with pytest.raises(infoset.ProfileError, match="Choose from"):
        Profile.named(name, draft=draft)


def test_class_letters_of_2011():
    names = [InfoClass.named(letter).name for letter in ("A", "B", "B'", "P", "V", "X")]
    assert names == ["CORE", "EXTENDED", "SIGNAL", "DECL", "VALIDATED", "IMPL_DEF"]


@pytest.mark.parametrize("profile", FOUR)
def test_the_four_pickle_and_copy_to_themselves(profile):
    assert pickle.loads(pickle.dumps(profile)) is profile
    assert copy.deepcopy(profile) is profile


def test_deriving_adds_to_the_parent_and_leaves_it_alone():
    first, second = Check(DTD()), Check(DTD(), stage=Stage.BOTH)
    parent = FULL.derive("parent", checks=[first], steps=iter([unchanged]))
    child = parent.derive("child", checks=iter([second]))
    assert (child.name, child.checks, child.steps) == ("child", (first, second), (unchanged,))
    assert (parent.checks, FULL.checks) == ((first,), ())
    assert (child.base, child.provides) == (FULL, FULL.provides)
    assert pickle.loads(pickle.dumps(child)) == child


@pytest.mark.parametrize("profile", [BASIC, ID, ID.derive("child")])
def test_dtd_validation_needs_external_declarations(profile):
    with pytest.raises(infoset.ProfileError, match="external-declarations"):
        profile.derive("validating", checks=[Check(DTD(), required=False)])


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: FULL.derive("x", checks=[DTD()]),
        lambda: FULL.derive("x", steps=["a.xsl"]),
        lambda: Check(DTD),
        lambda: Check(DTD(), stage="before"),
    ],
)
def test_wrong_arguments_are_refused_at_once(mistake):
    with pytest.raises(TypeError):
        mistake()


def test_description_covers_stages_options_steps_and_the_ban():
    profile = FULL.derive(
        "house",
        checks=[Check(Anything(), stage=Stage.BOTH, required=False), Check(DTD())],
        steps=[unchanged],
        forbid_further_validation=True,
    )
    assert profile.describe().endswith(
        "the full XML processor profile, with optional validation (B) using Anything, then "
        "XInclude, then optional validation (D) using Anything followed by DTD validation (E), "
        "then the step unchanged, and no further validation."
    )
    assert BASIC.describe().endswith("required by the basic XML processor profile.")
