#include "client/cli/files/certificates.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/str_join.h>
#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "core/base/text.h"

namespace jobcast {
namespace {

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;
using Extensions = std::vector<std::pair<int, std::string>>;

Status Check(bool succeeded) {
  if (succeeded) return OkStatus();
  const char* reason = ERR_reason_error_string(ERR_get_error());
  return Error(absl::StatusCode::kInternal, "OpenSSL failed: {}", reason ? reason : "no reason");
}

template <typename Write>
StatusOr<std::string> Pem(Write write) {
  const Owned<BIO> output(BIO_new(BIO_s_mem()), BIO_free_all);
  RETURN_IF_ERROR(Check(output && write(output.get()) == 1));
  char* text = nullptr;
  const auto length = static_cast<size_t>(BIO_get_mem_data(output.get(), &text));
  return std::string(text, length);
}

struct Signer {
  Owned<X509> certificate{nullptr, X509_free};
  Owned<EVP_PKEY> key{nullptr, EVP_PKEY_free};
};

StatusOr<Signer> ReadSigner(const Identity& authority) {
  const std::string both = authority.certificate + "\n" + authority.key;
  const Owned<BIO> input(BIO_new_mem_buf(both.data(), static_cast<int>(both.size())), BIO_free_all);
  Signer signer;
  signer.certificate.reset(PEM_read_bio_X509(input.get(), nullptr, nullptr, nullptr));
  signer.key.reset(PEM_read_bio_PrivateKey(input.get(), nullptr, nullptr, nullptr));
  if (!signer.certificate || !signer.key ||
      X509_check_private_key(signer.certificate.get(), signer.key.get()) != 1) {
    return FailedPrecondition("the authority's files are not a certificate and its key, as PEM");
  }
  if (X509_cmp_current_time(X509_get0_notAfter(signer.certificate.get())) < 0) {
    return FailedPrecondition("the authority's certificate has expired; start a new folder");
  }
  return signer;
}

Status SetSubject(X509* certificate, EVP_PKEY* key, const std::string& name, uint32_t days) {
  constexpr int kClockSlackS = 86'400;  // For a client whose clock is behind.
  const Owned<BIGNUM> serial(BN_new(), BN_free);
  return Check(
      serial && BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) &&
      BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(certificate)) &&
      X509_set_version(certificate, X509_VERSION_3) && X509_set_pubkey(certificate, key) &&
      X509_gmtime_adj(X509_getm_notBefore(certificate), -kClockSlackS) &&
      X509_time_adj_ex(X509_getm_notAfter(certificate), static_cast<int>(days), 0, nullptr) &&
      X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_UTF8,
                                 reinterpret_cast<const unsigned char*>(name.c_str()), -1, -1, 0));
}

// With no signer, the certificate signs itself.
StatusOr<Identity> Issue(const Signer* signer, const std::string& name, uint32_t days,
                         Extensions extensions) {
  const Owned<EVP_PKEY> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
  const Owned<X509> certificate(X509_new(), X509_free);
  RETURN_IF_ERROR(Check(key && certificate));
  RETURN_IF_ERROR(SetSubject(certificate.get(), key.get(), name, days));
  X509* issuer = signer ? signer->certificate.get() : certificate.get();
  RETURN_IF_ERROR(Check(X509_set_issuer_name(certificate.get(), X509_get_subject_name(issuer))));

  extensions.insert(
      extensions.end(),
      {{NID_basic_constraints, signer ? "critical,CA:FALSE" : "critical,CA:TRUE,pathlen:0"},
       {NID_key_usage, signer ? "critical,digitalSignature" : "critical,keyCertSign,cRLSign"},
       {NID_subject_key_identifier, "hash"},
       {NID_authority_key_identifier, "keyid:always"}});
  X509V3_CTX context = {};
  X509V3_set_ctx(&context, issuer, certificate.get(), nullptr, nullptr, 0);
  for (const auto& [id, value] : extensions) {
    const Owned<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, &context, id, value.c_str()),
                                          X509_EXTENSION_free);
    RETURN_IF_ERROR(Check(extension && X509_add_ext(certificate.get(), extension.get(), -1)));
  }
  EVP_PKEY* signing_key = signer ? signer->key.get() : key.get();
  RETURN_IF_ERROR(Check(X509_sign(certificate.get(), signing_key, EVP_sha256()) > 0));

  Identity identity;
  ASSIGN_OR_RETURN(identity.certificate,
                   Pem([&](BIO* output) { return PEM_write_bio_X509(output, certificate.get()); }));
  ASSIGN_OR_RETURN(identity.key, Pem([&](BIO* output) {
                     return PEM_write_bio_PrivateKey(output, key.get(), nullptr, nullptr, 0,
                                                     nullptr, nullptr);
                   }));
  return identity;
}

StatusOr<std::string> AlternativeName(const std::string& host) {
  in6_addr address = {};
  if (inet_pton(AF_INET, host.c_str(), &address) == 1 ||
      inet_pton(AF_INET6, host.c_str(), &address) == 1) {
    return "IP:" + host;
  }
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_' || c == '*';
  };
  if (!host.empty() && std::all_of(host.begin(), host.end(), allowed)) return "DNS:" + host;
  return InvalidArgument("host {} must be a DNS name or an IP address, with no port", Quoted(host));
}

}  // namespace

StatusOr<Identity> NewAuthority(uint32_t days) {
  return Issue(nullptr, "jobcast authority", days, {});
}

StatusOr<Identity> NewServerIdentity(const Identity& authority,
                                     const std::vector<std::string>& hosts, uint32_t days) {
  std::vector<std::string> names;
  for (const std::string& host : hosts) {
    ASSIGN_OR_RETURN(names.emplace_back(), AlternativeName(host));
  }
  ASSIGN_OR_RETURN(const Signer signer, ReadSigner(authority));
  return Issue(
      &signer, "jobcastd", days,
      {{NID_ext_key_usage, "serverAuth"}, {NID_subject_alt_name, absl::StrJoin(names, ",")}});
}

StatusOr<Identity> NewClientIdentity(const Identity& authority, const std::string& name,
                                     uint32_t days) {
  ASSIGN_OR_RETURN(const Signer signer, ReadSigner(authority));
  return Issue(&signer, name, days, {{NID_ext_key_usage, "clientAuth"}});
}

StatusOr<std::string> NewToken() {
  std::array<unsigned char, 24> bits = {};
  RETURN_IF_ERROR(Check(RAND_bytes(bits.data(), static_cast<int>(bits.size())) == 1));
  return absl::BytesToHexString({reinterpret_cast<const char*>(bits.data()), bits.size()});
}

}  // namespace jobcast
