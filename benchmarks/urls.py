"""The product's routes, and the bare view that bids are compared with."""

from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from capacity_platform import urls
from registry.models import AuditEntry


class Bare(APIView):
    authentication_classes = permission_classes = throttle_classes = []

    def post(self, request: Request) -> Response:
        AuditEntry.objects.create(actor="bare", action="bare", detail=request.body.decode())
        return Response()


urlpatterns = [path("api/v1/bare/", Bare.as_view()), *urls.urlpatterns]
