from numba.core import caching

from workbench_plugins.compiling import compiled


def doubled(number):
    return 2 * number


def test_it_compiles_where_no_cache_can_be_written(monkeypatch):
    def refuse(locator):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    function = compiled(doubled)
    assert function(2) == 4 and function.signatures and function.stats.cache_path is None
