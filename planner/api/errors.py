from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, ValidationError
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler


class ConflictError(exceptions.APIException):
    status_code = 409
    default_code = "conflict"


class TooLargeError(exceptions.APIException):
    status_code = 413
    default_code = "too_large"


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer in JSON also to Django's refusals, and to those of the functions shared with the pages."""
    if isinstance(error, ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    elif isinstance(error, RequestDataTooBig):
        megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 10**6
        error = TooLargeError(_("The request is over the limit of %(size)s MB.") % {"size": megabytes})
    return exception_handler(error, context)
