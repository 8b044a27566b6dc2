#include <interface/globs.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  std::vector<std::vector<Interface>>
  find_interfaces(const Layout        &skeleton,
                  const Ragged<Index> &entries,
                  const GlobalIndex    first_subdomain)
  {
    // Each copy reports to the owner, who tells it of all copies.
    struct Copy
    {
      GlobalIndex entry;
      GlobalIndex subdomain;
      Index       trace;
      int         rank;
    };
    const Communicator &comm = skeleton.communicator();
    ByRank<Copy>        reports;
    for (Index j = 0; j < entries.size(); ++j)
      for (Index t = 0; t < entries[j].size(); ++t)
        reports[skeleton.owner(entries[j][t])].push_back(
          {skeleton.global_index(entries[j][t]),
           first_subdomain + j,
           t,
           comm.rank()});
    reports = comm.exchange(std::move(reports));
    const Ragged<Copy> copies =
      group<Copy>(skeleton.n_owned(), [&](const auto &add) {
        for (const auto &[rank, list] : reports)
          for (const Copy &copy : list)
            add(copy.entry - skeleton.first_owned(), copy);
      });

    struct Contact
    {
      Side  side;
      Index trace;
      Index n_copies;
    };
    ByRank<Contact> contacts;
    for (Index entry = 0; entry < copies.size(); ++entry)
      for (const Copy &copy : copies[entry])
        for (const Copy &other : copies[entry])
          contacts[copy.rank].push_back(
            {{copy.subdomain, other.subdomain, other.rank},
             copy.trace,
             copies[entry].size()});

    // ByRank arrives by rank and then by entry, so in ascending global index.
    contacts = comm.exchange(std::move(contacts));
    const Ragged<const Contact *> of_subdomain =
      group<const Contact *>(entries.size(), [&](const auto &add) {
        for (const auto &[rank, list] : contacts)
          for (const Contact &contact : list)
            add(contact.side.subdomain - first_subdomain, &contact);
      });

    std::vector<std::vector<Interface>> interfaces(entries.size());
    parallel_for(entries.size(), [&](const Index j) {
      std::map<GlobalIndex, Interface> shared;
      for (const Contact *const contact : of_subdomain[j])
        {
          const auto &[side, trace, n_copies] = *contact;
          Interface &interface =
            shared.try_emplace(side.neighbor, Interface{side, {}, {}})
              .first->second;
          interface.traces.push_back(trace);
          if (n_copies == 2 && side.neighbor != side.subdomain)
            interface.face.push_back(trace);
        }
      for (auto &[neighbor, interface] : shared)
        interfaces[j].push_back(std::move(interface));
    });
    return interfaces;
  }
} // namespace gosm::internal
