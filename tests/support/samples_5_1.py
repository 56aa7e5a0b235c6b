"""Edig@s 5.1 as a partner's system writes it, typed from the schemas and not by our writer."""

from tests.support.codes import PLATFORM, POINT, TSO, A

_TRADING = "urn:easee-gas.eu:edigas:capacitytrading"
DAY = "2027-03-28T04:00Z/2027-03-29T04:00Z"


def _parties(issuer, issuer_role, recipient, recipient_role):
    return f"""\
  <issuer_MarketParticipant.identification codingScheme="305">{issuer}\
</issuer_MarketParticipant.identification>
  <issuer_MarketParticipant.marketRole.code>{issuer_role}</issuer_MarketParticipant.marketRole.code>
  <recipient_MarketParticipant.identification codingScheme="305">{recipient}\
</recipient_MarketParticipant.identification>
  <recipient_MarketParticipant.marketRole.code>{recipient_role}\
</recipient_MarketParticipant.marketRole.code>"""


def _document(root, code, parties, body):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<{root} xmlns="{_TRADING}:{root.replace("_", "").lower()}:5:1:5" release="5">
  <identification>OLD-{code}</identification>
  <version>1</version>
  <type>{code}</type>
  <creationDateTime>2027-03-26T08:00:00Z</creationDateTime>
  <validityPeriod>{DAY}</validityPeriod>
{_parties(*parties)}{body}
</{root}>
"""


REQUEST = _document(
    "ReverseAuctionRequest_Document",
    "ANU",
    (TSO, "ZSO", PLATFORM, "ZUJ"),
    f"""
  <contractReference>BB</contractReference>
  <contractType>ZSF</contractType>
  <auction_Period.timeInterval>2027-03-26T08:00Z/2027-03-26T11:00Z</auction_Period.timeInterval>
  <reverseAuction_Transaction.type>ZSX</reverseAuction_Transaction.type>
  <publication_DateTime.dateTime>2027-03-26T08:00:00Z</publication_DateTime.dateTime>
  <ConnectionPoint>
    <identification codingScheme="305">{POINT}</identification>
    <availability.type>Z06</availability.type>
    <quantity_MeasureUnit.code>KW1</quantity_MeasureUnit.code>
    <price_MeasureUnit.code>KW2</price_MeasureUnit.code>
    <currency.code>EUR</currency.code>
    <period.timeInterval>{DAY}</period.timeInterval>
    <period.quantity.amount>500</period.quantity.amount>
    <period.tsoCap_Price.amount>2.5</period.tsoCap_Price.amount>
  </ConnectionPoint>""",
)
BID = _document(
    "AuctionBid_Document",
    "ALN",
    (A, "ZSH", PLATFORM, "ZUJ"),
    """
  <contractReference>BB</contractReference>
  <contractType>ZSD</contractType>
  <bidder_Reference.identification>Łódź desk</bidder_Reference.identification>
  <quantity_MeasureUnit.code>KW1</quantity_MeasureUnit.code>
  <bid_Quantity.amount>300</bid_Quantity.amount>
  <min_Quantity.amount>20</min_Quantity.amount>
  <currency.code>EUR</currency.code>
  <bid_Price.amount>1.25</bid_Price.amount>
  <status.code>62G</status.code>
  <nomination_Account.internalAccount codingScheme="ZSO">A1</nomination_Account.internalAccount>""",
)
LIMITS = _document(
    "CreditLimit_Document",
    "ANR",
    (TSO, "ZSO", PLATFORM, "ZUJ"),
    f"""
  <NetworkUser_MarketParticipant>
    <identification codingScheme="305">{A}</identification>
    <CreditLimit_Reference>
      <identification>L1</identification>
      <framework_Reference.identification>F</framework_Reference.identification>
      <validity_Period.timeInterval>{DAY}</validity_Period.timeInterval>
      <limit_Price.amount>1000.5</limit_Price.amount>
      <usedLimit_Price.amount>40</usedLimit_Price.amount>
      <currency.code>EUR</currency.code>
      <status.code>62G</status.code>
    </CreditLimit_Reference>
  </NetworkUser_MarketParticipant>""",
)
CURTAILMENT = _document(
    "Capacity_Document",
    "12G",
    (TSO, "ZSO", A, "ZSH"),
    f"""
  <ContractReference>GTC-7</ContractReference>
  <ConnectionPoint>
    <identification codingScheme="305">{POINT}</identification>
    <quantity_MeasureUnit.code>KW1</quantity_MeasureUnit.code>
    <Account>
      <internalAccount codingScheme="ZSO">A1</internalAccount>
      <Period>
        <timeInterval>{DAY}</timeInterval>
        <direction.code>Z02</direction.code>
        <quantity.amount>600</quantity.amount>
        <reasonForChange_Status.code>22G</reasonForChange_Status.code>
      </Period>
    </Account>
  </ConnectionPoint>""",
)
ACKNOWLEDGEMENT = f"""<?xml version="1.0" encoding="UTF-8"?>
<Acknowledgement_Document release="1"
    xmlns="urn:easeegas.eu:edigas:general:acknowledgementdocument:5:1">
  <identification>OLD-294</identification>
  <type>294</type>
  <creationDateTime>2027-03-26T09:00:00Z</creationDateTime>
{_parties(A, "ZSH", TSO, "ZSO")}
  <receiving_Document.identification>OLD-12G</receiving_Document.identification>
  <receiving_Document.version>1</receiving_Document.version>
  <receiving_Document.type>12G</receiving_Document.type>
  <receiving_Document.creationDateTime>2027-03-26T08:00:00Z</receiving_Document.creationDateTime>
  <Reason><code>01G</code></Reason>
</Acknowledgement_Document>
"""
ALL = REQUEST, BID, LIMITS, CURTAILMENT, ACKNOWLEDGEMENT
