"""The differences between infosets, and the least profile that a document needs (Note, 4.2)."""

from infoset._comparing.differences import Difference
from infoset._comparing.needs import least_profile
from infoset._comparing.walking import compare

__all__ = ["Difference", "compare", "least_profile"]
