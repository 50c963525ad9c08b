import pytest

# Firefox ignores Playwright's `reduced_motion`, so a test of that is for Chromium alone.
in_both_browsers = pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)
