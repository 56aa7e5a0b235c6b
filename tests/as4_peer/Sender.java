import com.helger.commons.mime.CMimeType;
import com.helger.commons.wrapper.Wrapper;
import com.helger.json.IJsonObject;
import com.helger.json.JsonObject;
import com.helger.phase4.attachment.AS4OutgoingAttachment;
import com.helger.phase4.client.IAS4ClientBuildMessageCallback;
import com.helger.phase4.crypto.ECryptoKeyIdentifierType;
import com.helger.phase4.ebms3header.Ebms3SignalMessage;
import com.helger.phase4.entsog.Phase4ENTSOGSender;
import com.helger.phase4.http.HttpRetrySettings;
import com.helger.xml.serialize.read.DOMReader;
import com.sun.net.httpserver.HttpExchange;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.apache.wss4j.common.ext.WSSecurityException;
import org.apache.wss4j.dom.WSConstants;
import org.apache.wss4j.dom.WSDataRef;
import org.apache.wss4j.dom.engine.WSSecurityEngine;
import org.apache.wss4j.dom.engine.WSSecurityEngineResult;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

/** Sends the request's body as its headers say, and reports on the answer. */
final class Sender {
  static void send(Peer.Party party, HttpExchange exchange) throws Exception {
    UnaryOperator<String> given = exchange.getRequestHeaders()::getFirst;
    var reference = ECryptoKeyIdentifierType.valueOf(given.apply("Key-Reference"));
    var service = given.apply("Service");
    var messageId = UUID.randomUUID() + "@peer";
    var properties = new Phase4ENTSOGSender.ENTSOGPayloadParams();
    properties.setDocumentType(given.apply("Document-Type"));
    var payload =
        AS4OutgoingAttachment.builder()
            .data(exchange.getRequestBody().readAllBytes())
            .mimeType(CMimeType.APPLICATION_XML)
            .charset(StandardCharsets.UTF_8);
    var sentDigests = new HashSet<String>();
    var signal = new Wrapper<Ebms3SignalMessage>();
    var answer = new Wrapper<byte[]>();
    var result =
        Phase4ENTSOGSender.builder()
            .cryptoFactory(party.crypto())
            .receiverCertificate(party.partner())
            .setSigningKeyIdentifierType(reference)
            .encryptionKeyIdentifierType(reference)
            .pmodeResolver(Peer::mode)
            .pmode(Peer.mode(null, null, null, null, null, null, null))
            .httpRetrySettings(new HttpRetrySettings().setMaxRetries(0))
            .endpointURL(given.apply("Endpoint"))
            .messageID(messageId)
            .agreementRef(given.apply("Agreement"))
            .fromPartyIDType(given.apply("Party-Type"))
            .fromPartyID(given.apply("Sender"))
            .fromRole(given.apply("Sender-Role"))
            .toPartyIDType(given.apply("Party-Type"))
            .toPartyID(given.apply("Receiver"))
            .toRole(given.apply("Receiver-Role"))
            .service(service.contains(":") ? null : "http://edigas.org/service", service)
            .action(given.apply("Action"))
            .payload(payload, properties.getDocumentType() == null ? null : properties)
            .buildMessageCallback(
                new IAS4ClientBuildMessageCallback() {
                  @Override
                  public void onSignedSoapDocument(Document signed) {
                    sentDigests.addAll(digests(signed.getDocumentElement()));
                  }
                })
            .rawResponseConsumer(response -> answer.set(response.getResponse()))
            .signalMsgConsumer(signal::set)
            .sendMessageAndCheckForReceipt(Throwable::printStackTrace);

    IJsonObject report = new JsonObject().add("result", result.name());
    if (signal.isSet() && signal.get().hasErrorEntries()) {
      report.add("error", signal.get().getErrorAtIndex(0).getErrorCode());
    }
    report.add(
        "is_receipt_verified",
        result.isSuccess()
            && messageId.equals(signal.get().getMessageInfo().getRefToMessageId())
            && sentDigests.equals(signedDigests(DOMReader.readXMLDOM(answer.get()), party)));
    Peer.answer(exchange, report);
  }

  /** The digests echoed in what the partner signed. phase4 itself takes an unsigned receipt too. */
  private static Set<String> signedDigests(Document receipt, Peer.Party party)
      throws WSSecurityException {
    var found = new HashSet<String>();
    var checked =
        new WSSecurityEngine().processSecurityHeader(receipt, null, null, party.crypto().getCrypto());
    if (checked == null) return found;
    for (var signature : checked.getActionResults().get(WSConstants.SIGN)) {
      if (!party.partner().equals(signature.get(WSSecurityEngineResult.TAG_X509_CERTIFICATE))) continue;
      for (var covered : (List<?>) signature.get(WSSecurityEngineResult.TAG_DATA_REF_URIS)) {
        found.addAll(digests(((WSDataRef) covered).getProtectedElement()));
      }
    }
    return found;
  }

  private static Set<String> digests(Element within) {
    var found = new HashSet<String>();
    var values = within.getElementsByTagNameNS(WSConstants.SIG_NS, "DigestValue");
    for (int index = 0; index < values.getLength(); index++) {
      var value = values.item(index);
      found.add(((Element) value.getParentNode()).getAttribute("URI") + " " + value.getTextContent());
    }
    return found;
  }
}
