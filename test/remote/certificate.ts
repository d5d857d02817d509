// A self-signed X.509 certificate for 127.0.0.1. Node can make keys but no certificates, so this writes the DER.
import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';

const hex = (digits) => Buffer.from(digits, 'hex');

function der(tag, ...parts) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (digits) => der(0x06, hex(digits));
const time = (text) => der(0x17, Buffer.from(text));

export function loopbackCertificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const ed25519 = sequence(oid('2b6570'));
  const commonName = sequence(der(0x31, sequence(oid('550403'), der(0x0c, Buffer.from('test')))));
  const address = sequence(oid('551d11'), der(0x04, sequence(der(0x87, Buffer.of(127, 0, 0, 1)))));
  const [version3, serialNumber] = [der(0xa0, hex('020102')), hex('020101')];
  const signed = sequence(
    version3,
    serialNumber,
    ed25519,
    commonName,
    sequence(time('000101000000Z'), time('491231235959Z')),
    commonName,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(address)),
  );
  const certificate = sequence(signed, ed25519, der(0x03, Buffer.of(0), sign(null, signed, privateKey)));
  return {
    cert: new X509Certificate(certificate).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
}
