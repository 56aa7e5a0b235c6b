from django.urls import path

from curtailment import api
from curtailment.views import board, dispatch, listing, notices

app_name = "curtailment"
urlpatterns = [
    path("curtailments/", listing.curtailment_list, name="list"),
    path("curtailments/banner/", notices.banner, name="banner"),
    path("curtailments/new/", dispatch.dispatch, name="new"),
    path("curtailments/settings/", dispatch.edit_settings, name="settings"),
    path("curtailments/<int:pk>/", board.board, name="board"),
    path("curtailments/<int:pk>/revise/", dispatch.dispatch, name="revise"),
    path("curtailments/<int:pk>/lift/", dispatch.lift, name="lift"),
    path("curtailments/<int:pk>/reshare/", board.reshare, name="reshare"),
    path("curtailments/<int:pk>/upkeep/", board.order_upkeep, name="upkeep"),
    path("curtailments/<int:pk>/remark/", board.edit_remark, name="remark"),
    path("curtailments/<int:pk>/versions/<int:number>/", board.version_detail, name="version"),
    path(
        "curtailments/<int:pk>/told/<int:recipient>/", notices.notice_behind, name="notice_behind"
    ),
    path("curtailments/notices/<int:pk>/", notices.notice_detail, name="notice"),
    path("curtailments/notices/<int:pk>/acknowledge/", notices.acknowledge, name="acknowledge"),
    path("curtailments/notices/<int:pk>/resend/", board.resend, name="resend"),
    path("curtailments/notices/<int:pk>/telephone/", board.telephone, name="telephone"),
    path("api/v1/curtailments/", api.Curtailments.as_view(), name="api_list"),
    path("api/v1/curtailments/<int:pk>/notices/", api.Board.as_view(), name="api_board"),
    path("api/v1/curtailments/<int:pk>/lift/", api.Lift.as_view(), name="api_lift"),
    path("api/v1/curtailments/<int:pk>/reshare/", api.Reshare.as_view(), name="api_reshare"),
    path("api/v1/curtailments/<int:pk>/upkeep/", api.Upkeep.as_view(), name="api_upkeep"),
    path("api/v1/notices/", api.Notices.as_view(), name="api_notices"),
    path("api/v1/notices/<int:pk>/", api.NoticeDetail.as_view(), name="api_notice"),
    path("api/v1/notices/<int:pk>/acknowledge/", api.Acknowledge.as_view(), name="api_acknowledge"),
    path("api/v1/notices/<int:pk>/resend/", api.Resend.as_view(), name="api_resend"),
    path("api/v1/notices/<int:pk>/telephone/", api.Telephone.as_view(), name="api_telephone"),
]
