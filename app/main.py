from .shell import open_page

open_page()
