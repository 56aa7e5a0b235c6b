import com.helger.json.JsonObject;
import com.helger.xml.serialize.read.DOMReader;
import com.sun.net.httpserver.HttpExchange;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import javax.security.auth.callback.Callback;
import javax.security.auth.callback.CallbackHandler;
import org.apache.wss4j.common.WSEncryptionPart;
import org.apache.wss4j.common.ext.Attachment;
import org.apache.wss4j.common.ext.AttachmentRequestCallback;
import org.apache.wss4j.common.ext.AttachmentResultCallback;
import org.apache.wss4j.common.util.KeyUtils;
import org.apache.wss4j.common.util.XMLUtils;
import org.apache.wss4j.dom.WSConstants;
import org.apache.wss4j.dom.engine.WSSConfig;
import org.apache.wss4j.dom.message.WSSecEncrypt;
import org.apache.wss4j.dom.message.WSSecHeader;
import org.apache.wss4j.dom.message.WSSecSignature;
import org.apache.wss4j.dom.message.WSSecSignatureConfirmation;
import org.apache.wss4j.dom.message.WSSecTimestamp;
import org.apache.wss4j.dom.message.WSSecUsernameToken;
import org.w3c.dom.Element;

/**
 * Has WSS4J sign and encrypt an envelope, with the habits of other products that are built on it.
 *
 * <p>The request's body is the envelope. Its headers give the habits, and the payload if any.
 */
final class Securer implements CallbackHandler {
  private static final WSEncryptionPart PAYLOAD = new WSEncryptionPart("cid:Attachments", "Content");

  private final Peer.Party party;
  private final Set<String> habits;
  private final WSSecHeader security;
  private final Attachment attachment = new Attachment();

  private Securer(Peer.Party party, Set<String> habits, WSSecHeader security) {
    this.party = party;
    this.habits = habits;
    this.security = security;
  }

  static void secure(Peer.Party party, HttpExchange exchange) throws Exception {
    WSSConfig.init();
    var given = exchange.getRequestHeaders();
    var envelope = DOMReader.readXMLDOM(exchange.getRequestBody().readAllBytes());
    var habits = Set.of(given.getFirst("Habits").split(","));
    if (habits.contains("password")) addPassword(new WSSecHeader("ebms", envelope));
    var securer = new Securer(party, habits, new WSSecHeader(envelope));
    securer.security.insertSecurityHeader();
    var report = new JsonObject();
    if (given.containsKey("Payload")) {
      var payload = Base64.getDecoder().decode(given.getFirst("Payload"));
      securer.attachment.setId(given.getFirst("Payload-Id"));
      securer.attachment.setMimeType(given.getFirst("Payload-Type"));
      securer.attachment.setSourceStream(new ByteArrayInputStream(payload));
      securer.sign(List.of(PAYLOAD));
      securer.attachment.setSourceStream(new ByteArrayInputStream(payload));
      report.add("payload", Base64.getEncoder().encodeToString(securer.encrypt().readAllBytes()));
    } else {
      securer.sign(List.of());
    }
    Peer.answer(exchange, report.add("envelope", XMLUtils.prettyDocumentToString(envelope)));
  }

  private static void addPassword(WSSecHeader forEbms) throws Exception {
    forEbms.insertSecurityHeader();
    var token = new WSSecUsernameToken(forEbms);
    token.setUserInfo("partner", "test");
    token.build();
  }

  private void sign(List<WSEncryptionPart> attachments) throws Exception {
    var signature = new WSSecSignature(security);
    signature.setUserInfo("own", "test");
    signature.setKeyIdentifierType(keyReference());
    signature.setSignatureAlgorithm(WSConstants.RSA_SHA256);
    signature.setDigestAlgo(WSConstants.SHA256);
    signature.setAttachmentCallbackHandler(this);
    var parts = signature.getParts();
    var header = security.getSecurityHeaderElement().getParentNode();
    for (var node = header.getFirstChild(); node != null; node = node.getNextSibling()) {
      if (node instanceof Element block && !block.getLocalName().equals("Security")) {
        parts.add(part(block));
      }
    }
    parts.add(new WSEncryptionPart("Body", WSConstants.URI_SOAP12_ENV, ""));
    parts.addAll(attachments);
    if (habits.contains("timestamp")) {
      var stamp = new WSSecTimestamp(security);
      stamp.setTimeToLive(60);
      stamp.build();
      parts.add(new WSEncryptionPart(stamp.getId()));
    }
    if (habits.contains("confirmation")) {
      var confirmation = new WSSecSignatureConfirmation(security);
      confirmation.build(new byte[] {1});
      parts.add(new WSEncryptionPart(confirmation.getId()));
    }
    signature.build(party.crypto().getCrypto());
  }

  private static WSEncryptionPart part(Element block) {
    if (!block.hasAttribute("id")) {
      return new WSEncryptionPart(block.getLocalName(), block.getNamespaceURI(), "");
    }
    block.setIdAttribute("id", true);
    var part = new WSEncryptionPart(block.getAttribute("id"));
    part.setElement(block);
    return part;
  }

  private InputStream encrypt() throws Exception {
    var encryption = new WSSecEncrypt(security);
    encryption.setUseThisCert(party.partner());
    encryption.setKeyIdentifierType(keyReference());
    encryption.setSymmetricEncAlgorithm(WSConstants.AES_128_GCM);
    encryption.setKeyEncAlgo(WSConstants.KEYTRANSPORT_RSAOAEP_XENC11);
    encryption.setMGFAlgorithm(WSConstants.MGF_SHA256);
    encryption.setDigestAlgorithm(WSConstants.SHA256);
    encryption.setAttachmentCallbackHandler(this);
    encryption.getParts().add(PAYLOAD);
    var key = KeyUtils.getKeyGenerator(WSConstants.AES_128_GCM).generateKey();
    if (habits.contains("reference-list")) {
      encryption.prepare(party.crypto().getCrypto(), key);
      var references = encryption.encrypt(key);
      encryption.addAttachmentEncryptedDataElements();
      encryption.addExternalRefElement(references);
      encryption.prependToHeader();
      encryption.prependBSTElementToHeader();
    } else {
      encryption.build(party.crypto().getCrypto(), key);
    }
    return attachment.getSourceStream();
  }

  private int keyReference() {
    return habits.contains("thumbprint")
        ? WSConstants.THUMBPRINT_IDENTIFIER
        : WSConstants.BST_DIRECT_REFERENCE;
  }

  @Override
  public void handle(Callback[] callbacks) throws IOException {
    if (callbacks[0] instanceof AttachmentRequestCallback request) {
      request.setAttachments(List.of(attachment));
    } else if (callbacks[0] instanceof AttachmentResultCallback result) {
      attachment.setSourceStream(result.getAttachment().getSourceStream());
    }
  }
}
