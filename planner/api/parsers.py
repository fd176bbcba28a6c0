import io
import json
from collections.abc import Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ParseError
from rest_framework.parsers import JSONParser

MOST_BYTES = 5_000_000
DEEPEST_NESTING = 16


class TooLargeError(APIException):
    status_code = 413
    default_code = "too_large"


class BoundedJSONParser(JSONParser):
    """JSON of a limited size and depth, holding only text that can be stored and sent back."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MOST_BYTES + 1)
        if len(body) > MOST_BYTES:
            raise TooLargeError(_("The request is over the limit of %(size)s MB.") % {"size": MOST_BYTES // 10**6})
        try:
            data = super().parse(io.BytesIO(body), media_type, parser_context)
            _check_depth(data)
            json.dumps(data, ensure_ascii=False).encode()
        except RecursionError:
            raise ParseError(_("The JSON is nested too deeply.")) from None
        except UnicodeEncodeError:
            raise ParseError(_("The JSON holds text that is not valid Unicode.")) from None
        return data


def _check_depth(value: Any, depth: int = 0) -> None:
    if depth > DEEPEST_NESTING:
        raise RecursionError
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            _check_depth(part, depth + 1)
