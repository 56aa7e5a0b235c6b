from django.urls import path

from congestion import api, planning_views, views

app_name = "congestion"
urlpatterns = [
    path("congestions/", views.congestion_list, name="list"),
    path("congestions/new/", views.relieve, name="new"),
    path("congestions/plan/", planning_views.load_plan, name="plan"),
    path("congestions/<int:pk>/buy-back/", planning_views.buy_back, name="buy_back"),
    path("outages/yours/", planning_views.own_outages, name="outlook"),
    path("api/v1/congestions/<int:pk>/buy-back/", api.BuyBackFirst.as_view(), name="api_buy_back"),
    path("congestions/<int:pk>/", views.detail, name="detail"),
    path("congestions/<int:pk>/call-off/", views.call_off, name="call_off"),
    path("congestions/<int:pk>/revise/", views.revise, name="revise"),
    path("congestions/<int:pk>/reshare/", views.reshare, name="reshare"),
    path("congestions/<int:pk>/lift/", views.lift, name="lift"),
    path("api/v1/congestions/<int:pk>/reshare/", api.Reshare.as_view(), name="api_reshare"),
    path("api/v1/congestions/<int:pk>/lift/", api.Lift.as_view(), name="api_lift"),
    path("api/v1/congestions/", api.Congestions.as_view(), name="api_list"),
    path("api/v1/congestions/<int:pk>/", api.CongestionProgress.as_view(), name="api_detail"),
    path("api/v1/congestions/<int:pk>/call-off/", api.CallOff.as_view(), name="api_call_off"),
]
