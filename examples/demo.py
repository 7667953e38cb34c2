"""One small book, read under each of the four profiles."""

import warnings
from pathlib import Path

import infoset
from infoset.adapters.xpath import XPath

BOOK = Path(__file__).parent / "book" / "book.xml"
QUESTIONS = {
    "chapters": XPath("//chapter/title"),
    "their status": XPath("//chapter ! string((@status, '-')[1])"),
    "IDs": XPath("//@*[infoset:attribute-type(.) = 'ID']"),
    "first paragraph": XPath("//chapter[1]/para"),
    "unread entities": XPath("infoset:unexpanded-entities(/)"),
}


def main() -> None:
    # The last question shows what the warning would say.
    warnings.simplefilter("ignore", infoset.UnexpandedEntityWarning)
    before: dict[str, str] = {}
    for profile in (infoset.BASIC, infoset.ID, infoset.EXTERNAL_DECLARATIONS, infoset.FULL):
        book = infoset.parse(BOOK, profile)
        print(f"{profile.name}:")
        for question, query in QUESTIONS.items():
            answer = ", ".join(query.strings(book)) or "(none)"
            mark = "*" if before.get(question, answer) != answer else " "
            print(f"  {mark} {question:16} {answer}")
            before[question] = answer
    print("\n* changed from the profile before")
    print(f"The least profile that loses nothing: {infoset.least_profile(BOOK).name}")


if __name__ == "__main__":
    main()
