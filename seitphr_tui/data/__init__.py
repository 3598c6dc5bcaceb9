"""Users' tables in; a region or a fitted scenario out."""
