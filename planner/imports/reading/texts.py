"""The reader's sentences, by code."""

from optimization.messages import gettext_noop

ROW = gettext_noop("row %(row)s")

TEXTS = {
    "empty": gettext_noop("The file is empty."),
    "too_large": gettext_noop("This is over the limit of %(megabytes)s MB."),
    "too_large_unpacked": gettext_noop("Once unpacked, this is over the limit of %(megabytes)s MB."),
    "too_many_files": gettext_noop("There are more than %(limit)s files."),
    "too_many_rows": gettext_noop("There are more than %(limit)s rows."),
    "too_many_cells": gettext_noop("There are more than %(limit)s cells. Delete any stray cell far from the table."),
    "damaged": gettext_noop("The file is damaged, incomplete or protected by a password. Save or download it again."),
    "unknown_format": gettext_noop("This is not a format that can be read. Save it as CSV or XLSX."),
    "wrong_encoding": gettext_noop("The text is not in %(encoding)s. Choose another encoding, or save it as UTF-8."),
    "open_quote": gettext_noop("A quotation mark on line %(line)s is never closed."),
    "not_a_number": gettext_noop("“%(value)s” is not a number."),
    "ambiguous_number": gettext_noop("“%(value)s” could have decimals or thousands. Write it without grouping digits."),
    "not_a_count": gettext_noop("“%(value)s” is not a whole number of people."),
}
