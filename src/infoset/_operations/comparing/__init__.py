"""The differences between infosets, and the least profile that a document needs (Note, 4.2)."""

from infoset._operations.comparing.differences import Difference
from infoset._operations.comparing.ignoring import Ignore
from infoset._operations.comparing.least_profiles import least_profile
from infoset._operations.comparing.walking import compare

__all__ = ["Difference", "Ignore", "compare", "least_profile"]
