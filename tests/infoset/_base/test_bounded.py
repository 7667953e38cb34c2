from infoset._base.bounded import BoundedCache


def test_what_was_used_longest_ago_makes_room():
    cache = BoundedCache(most_bytes=10, most_entries=5)
    cache.put("a", 1, 4)
    cache.put("b", 2, 4)
    cache.get("a")
    cache.put("c", 3, 4)
    assert [cache.get(key) for key in "abc"] == [1, None, 3]


def test_a_value_that_is_too_large_replaces_its_elder_and_is_not_kept():
    cache = BoundedCache(most_bytes=10, most_entries=5)
    cache.put("a", 1, 4)
    cache.put("b", 2, 4)
    cache.put("a", 3, 11)
    assert [cache.get(key) for key in "ab"] == [None, 2]
