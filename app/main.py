from .importing import importing

with importing():
    from .shell import open_page

open_page()
