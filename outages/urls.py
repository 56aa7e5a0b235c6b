from django.urls import path

from outages import api, feeds, views

app_name = "outages"
urlpatterns = [
    path("outages/", views.calendar, name="calendar"),
    path("outages/feed.atom", feeds.atom, name="atom"),
    path("outages/calendar.ics", feeds.calendar, name="ics"),
    path("outages/settings/", views.edit_settings, name="settings"),
    path("outages/<int:pk>/", views.detail, name="detail"),
    path("api/v1/outages/", api.Outages.as_view(), name="api_list"),
    path("api/v1/outages/<int:pk>/", api.OutageDetail.as_view(), name="api_detail"),
    path("api/v1/outages/<int:pk>/umm/", api.UrgentMarketMessage.as_view(), name="api_umm"),
]
