// Parts of Ipopt's own algorithm. arcnlp has their names alone, for the signatures that hold them.
#ifndef ARCNLP_IPNLP_HPP
#define ARCNLP_IPNLP_HPP

#include "IpAlgTypes.hpp"
#include "IpOptionsList.hpp"

namespace Ipopt {
class AlgorithmBuilder : public ReferencedObject {};
class IpoptAlgorithm : public ReferencedObject {};
class IpoptCalculatedQuantities : public ReferencedObject {};
class IpoptNLP : public ReferencedObject {};
class NLP : public ReferencedObject {};
}

#endif
